package authhttp

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"time"
)

// session is what the cookie holds. It is never changed: a renewal makes another.
type session struct {
	access, refresh string
	// hint is an ID token, which spares the person a question at logout.
	hint    string
	renewAt time.Time
	sealed  string
}

func (s *session) revocable() string { return cmp.Or(s.refresh, s.access) }

// encode takes the tokens out of base64, which would hide their JSON from compression. Each part follows its length.
func (s *session) encode() []byte {
	plain := binary.AppendVarint(nil, s.renewAt.UnixMilli())
	for _, token := range []string{s.access, s.refresh, s.hint} {
		parts := strings.Split(token, ".")
		plain = binary.AppendVarint(plain, int64(len(parts)))
		for _, part := range parts {
			decoded, _ := segment.DecodeString(part) // obtain checks that all comes back.
			plain = append(binary.AppendVarint(plain, int64(len(decoded))), decoded...)
		}
	}
	return plain
}

func decodeSession(plain []byte) *session {
	rest, whole := bytes.NewBuffer(plain), true
	number := func() int64 {
		n, err := binary.ReadVarint(rest)
		whole = whole && err == nil && n >= 0
		return max(n, 0)
	}
	s := &session{renewAt: time.UnixMilli(number())}
	for _, token := range []*string{&s.access, &s.refresh, &s.hint} {
		parts := make([]string, min(number(), 3))
		for i := range parts {
			parts[i] = segment.EncodeToString(rest.Next(int(min(number(), maxOpened))))
		}
		*token = strings.Join(parts, ".")
	}
	if !whole || s.access == "" {
		return nil
	}
	return s
}

// session is that of a request's cookie, or nil. It says nothing of whether the tokens are still good.
func (s *SignIn) session(r *http.Request) *session {
	cookie, err := r.Cookie(s.cookies.session)
	if err != nil {
		return nil
	}
	current := s.opened.get(cookie.Value)
	if current == nil {
		if current = decodeSession(s.cookies.open(cookie.Name, cookie.Value)); current != nil {
			current.sealed = strings.Clone(cookie.Value)
			s.opened.set(current.sealed, current)
		}
	}
	return current
}

// obtain redeems a grant for a session. hint is the ID token to keep if the reply has none.
func (s *SignIn) obtain(ctx context.Context, hint string, form url.Values) (*session, error) {
	var reply grant
	asked := time.Now()
	if err := s.client.oauth(ctx, "token", form, &reply); err != nil {
		return nil, err
	}
	next := &session{access: reply.AccessToken, refresh: reply.RefreshToken, renewAt: reply.renewAt(asked)}
	for _, next.hint = range []string{cmp.Or(reply.IDToken, hint), ""} {
		plain := next.encode()
		if back := decodeSession(plain); back == nil || back.access != next.access || back.refresh != next.refresh {
			break
		}
		if next.sealed = s.cookies.seal(s.cookies.session, plain); len(next.sealed) <= maxCookie {
			return next, nil
		}
	}
	return nil, unavailable(errors.New("the server's tokens do not fit a cookie"))
}

// renewal is the one try at spending a refresh token. Its outcome stands until a time, for every request with that token.
type renewal struct {
	done  chan struct{}
	next  *session
	err   error
	until time.Time
}

func (r *renewal) lapsed() bool {
	select {
	case <-r.done:
		return time.Now().After(r.until)
	default:
		return false
	}
}

type renewals struct {
	mutex sync.Mutex
	known *memo[string, *renewal]
}

// renew spends a refresh token once, however many requests carry it. Other instances
// get the same successor from the server, for as long as its jwt.refresh_grace.
func (s *SignIn) renew(ctx context.Context, current *session) (*session, error) {
	s.renewals.mutex.Lock()
	try := s.renewals.known.get(current.refresh)
	if try == nil || try.lapsed() {
		try = &renewal{done: make(chan struct{})}
		s.renewals.known.set(current.refresh, try)
		// It outlives a request that gives up, since the token may be spent by then.
		go s.spend(context.WithoutCancel(ctx), current, try)
	}
	s.renewals.mutex.Unlock()
	select {
	case <-try.done:
		return try.next, try.err
	case <-ctx.Done():
		return nil, unavailable(ctx.Err())
	}
}

func (s *SignIn) spend(ctx context.Context, current *session, try *renewal) {
	defer close(try.done)
	// The server takes a spent token for a stolen one, and ends the session. But a slow request
	// carries one in good faith, while its browser has the successor. So ask first.
	var status struct{ Active *bool }
	switch try.err = s.client.oauth(ctx, "introspect", url.Values{"token": {current.refresh}, "token_type_hint": {"refresh_token"}}, &status); {
	case try.err != nil:
	case status.Active == nil:
		try.err = errors.New("the reply to introspection is not AuthCenter's")
	case !*status.Active:
		try.err = unauthorized(ErrInvalidRefreshToken, "The session has ended. Sign in again.")
	default:
		try.next, try.err = s.obtain(ctx, current.hint, url.Values{"grant_type": {"refresh_token"}, "refresh_token": {current.refresh}})
	}
	switch try.until = time.Now().Add(retryWait); {
	case try.err == nil:
		// A browser that missed the new cookie gets it later, but never one that has itself been renewed.
		try.until = try.next.renewAt
	case !errors.Is(try.err, ErrInvalidRefreshToken):
		try.err = unavailable(try.err)
		s.client.warn("a session cannot be renewed", try.err)
	}
}
