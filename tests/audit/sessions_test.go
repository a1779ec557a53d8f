package audit_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

func TestIdleSessionsEnd(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		earlier := store.Start().Admin()
		s := store.Start(harness.Settings{"security.session_idle_timeout": "10m"})
		browser, home := visitor.New(t, s.URL), s.URL+"/home"
		browser.Open(home).SignIn("admin", harness.AdminPassword)
		tokens := s.TryLogin("admin", harness.AdminPassword).Is(200)
		assert.Equal(t, 300, tokens.Int("expires_in"), "a client in use refreshes in time")
		for range 3 {
			store.Advance(9 * time.Minute)
			tokens = s.Refresh(tokens.Str("refresh_token")).Is(200)
			browser.Open(home).Shows(200, "Sign out")
		}
		s.Refresh(earlier.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")
		store.Advance(10 * time.Minute)
		s.Refresh(tokens.Str("refresh_token")).Fails(401, "INVALID_REFRESH_TOKEN")
		browser.Open(home).Shows(200, "Password")
	})
}

func TestTheOldestSessionMakesRoom(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		li := s.Admin().NewUser("lilei")
		first, second, third := s.Admin(), s.Admin(), s.Admin()
		first.Get("/me").Fails(401, "TOKEN_REVOKED")
		for _, kept := range []*harness.Person{second, third, li} {
			kept.Get("/me").Is(200)
		}
		var answers []*harness.Reply
		for _, tokens := range harness.AtOnce(12, func(int) *harness.Reply { return s.TryLogin("lilei", harness.Password) }) {
			answers = append(answers, s.PersonOf(tokens).Get("/me"))
		}
		assert.Equal(t, map[int]int{200: 2, 401: 10}, harness.Statuses(answers))
		assert.GreaterOrEqual(t, total(s, "session.evict"), 13)
	}, harness.Settings{"security.max_sessions_per_user": "2"})
}
