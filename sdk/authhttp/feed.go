package authhttp

import (
	"errors"
	"maps"
	"slices"
	"sync"
	"time"
)

// message is one event of the revocation feed.
type message struct {
	Now     int64    `json:"now"`
	Horizon int64    `json:"horizon"`
	Rules   *rules   `json:"rules"`
	Changes []change `json:"changes"`
}

type rules struct {
	TenantID string   `json:"tenant_id"`
	Issuer   string   `json:"issuer"`
	Audience string   `json:"audience"`
	Keys     []string `json:"keys"`
	Version  string   `json:"version"`
	Policed  []string `json:"policed"`
}

type change struct {
	ID     string `json:"id"`
	Rev    int64  `json:"rev"`
	Refuse Code   `json:"refuse"`
	Until  int64  `json:"until"`
}

// feed is what the current stream has told.
type feed struct {
	mutex sync.RWMutex
	// rules is nil while there is no stream, and broken then says why.
	rules   *rules
	broken  error
	horizon int64
	changes map[string]change
	// sentAt is the server's time in the latest message, and heardAt the same moment on our clock.
	sentAt, heardAt time.Time
}

var errNoSnapshot = errors.New("the revocation feed has sent no snapshot yet")

// apply returns the time up to which everything is known.
func (f *feed) apply(m *message, arrived time.Time) (time.Time, error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	sentAt := time.UnixMilli(m.Now)
	if f.rules == nil {
		if m.Rules == nil {
			return time.Time{}, errNoSnapshot
		}
		f.changes, f.heardAt = make(map[string]change, len(m.Changes)), arrived
	} else if f.heardAt = f.heardAt.Add(sentAt.Sub(f.sentAt)); arrived.Before(f.heardAt) {
		// Otherwise it was held up on the way, and is only as recent as when it was sent.
		f.heardAt = arrived
	}
	if m.Rules != nil {
		f.rules = m.Rules
	}
	for _, c := range m.Changes {
		f.changes[c.ID] = c
	}
	if m.Horizon != f.horizon {
		maps.DeleteFunc(f.changes, func(_ string, c change) bool { return c.Until < m.Horizon })
	}
	f.sentAt, f.horizon = sentAt, m.Horizon
	return f.heardAt, nil
}

func (f *feed) end(why error) {
	f.mutex.Lock()
	defer f.mutex.Unlock()
	f.rules, f.changes, f.broken = nil, nil, why
}

func (f *feed) failure() error {
	f.mutex.RLock()
	defer f.mutex.RUnlock()
	switch {
	case f.rules != nil:
		return nil
	case f.broken != nil:
		return f.broken
	}
	return errNoSnapshot
}

// finding is what the feed says of a standing.
type finding struct {
	// followed is set if the feed is live and is that of the token's tenant.
	followed bool
	// current is set if the server would state the same now.
	current bool
	refusal *Error
	policed []string
}

func (f *feed) judge(t *token, s *standing, maxSilence time.Duration) finding {
	f.mutex.RLock()
	defer f.mutex.RUnlock()
	silence := time.Since(f.heardAt)
	if f.rules == nil || silence > maxSilence || t.TenantID != f.rules.TenantID {
		return finding{}
	}
	found := finding{followed: true, policed: f.rules.Policed}
	if s == nil || s.Basis == nil || !slices.Contains(f.rules.Keys, t.keyID) {
		return found
	}
	// By the server's clock, whatever ours says.
	now := f.sentAt.Add(silence).Unix()
	if now >= t.ExpiresAt {
		found.refusal = t.expired()
		return found
	}
	found.current = s.Basis.Rules == f.rules.Version && s.IssuedAt >= f.horizon && (s.Basis.Until == 0 || now < s.Basis.Until) &&
		(s.asked || t.Issuer == f.rules.Issuer && slices.Contains(t.Audience, f.rules.Audience))
	for id, rev := range s.Basis.Revs {
		if latest := f.changes[id]; latest.Rev > rev {
			found.current = false
			// As on the server, a disabled user comes before an ended session.
			if latest.Refuse == ErrUserInvalid {
				found.refusal = unauthorized(ErrUserInvalid, "The account is disabled or no longer exists.")
			} else if latest.Refuse == ErrTokenRevoked && found.refusal == nil {
				found.refusal = unauthorized(ErrTokenRevoked, "The session has ended. Sign in again.")
			}
		}
	}
	return found
}

// expired says what the holder can do about it, as the server does.
func (t *token) expired() *Error {
	switch {
	case t.SessionID == "":
		return unauthorized(ErrTokenExpired, "The service token has expired. Get a new one.")
	case t.NoRefresh:
		return unauthorized(ErrTokenExpired, "The access token has expired. Sign in again.")
	}
	return unauthorized(ErrTokenExpired, "The access token has expired. Refresh it.")
}
