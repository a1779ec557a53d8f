package authhttp

import (
	"context"
	"encoding/json"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/go-jose/go-jose/v4"
)

// keySet is the server's JWKS. It is never the last word on a key: the feed, or
// the server itself, says whether one still counts. So only an unknown key id fetches it again.
type keySet struct {
	byID atomic.Pointer[map[string]jose.JSONWebKey]

	// turn guards the rest.
	turn      turn
	fetchedAt time.Time
	failure   error
}

// key reports false for a key that is unknown even after fetching, or while fetching must wait.
func (c *Client) key(ctx context.Context, id string) (jose.JSONWebKey, bool, error) {
	if key, known := c.keys.find(id); known {
		return key, true, nil
	}
	err := c.fetchKeys(ctx)
	key, known := c.keys.find(id)
	return key, known, err
}

func (s *keySet) find(id string) (key jose.JSONWebKey, known bool) {
	if keys := s.byID.Load(); keys != nil {
		key, known = (*keys)[id]
	}
	return key, known
}

// fetchKeys does so at most once in retryWait, however many made-up key ids arrive.
func (c *Client) fetchKeys(ctx context.Context) error {
	s := &c.keys
	if err := s.turn.take(ctx); err != nil {
		return err
	}
	defer s.turn.release()
	if time.Since(s.fetchedAt) < retryWait {
		return s.failure
	}
	var published struct{ Keys []json.RawMessage }
	err := c.call(ctx, http.MethodGet, "/.well-known/jwks.json", "", nil, &published)
	if err != nil && ctx.Err() != nil {
		return err
	}
	if s.fetchedAt, s.failure = time.Now(), err; err != nil {
		return err
	}
	keys := map[string]jose.JSONWebKey{}
	for _, encoded := range published.Keys {
		// A key of a kind that we do not know must not spoil the others (RFC 7517, section 5).
		var key jose.JSONWebKey
		if key.UnmarshalJSON(encoded) == nil && key.IsPublic() {
			keys[key.KeyID] = key
		}
	}
	s.byID.Store(&keys)
	return nil
}
