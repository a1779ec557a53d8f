package api_test

import (
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestLockout(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li := admin.NewUser("lilei")
		fail := func(times int) {
			for i := range times {
				s.TryLogin([]string{"lilei", "LILEI@example.com"}[i%2], "wrong").Fails(401, "INVALID_CREDENTIALS")
			}
		}
		fail(4)
		s.Login("lilei", password)
		fail(5)
		locked := s.TryLogin("lilei", password).Fails(423, "ACCOUNT_LOCKED")
		wait, _ := strconv.Atoi(locked.Header.Get("Retry-After"))
		assert.InDelta(t, 1800, wait, 60)
		assert.Equal(t, "active", li.Get("/me").Is(200).Str("status"), "live sessions and the status are untouched")

		admin.Post("/users/"+li.ID+"/unlock", nil).Is(204)
		s.Login("lilei", password)

		for range 5 {
			li.Post("/me/password", JSON{"current_password": "wrong", "new_password": "fern-ladder-comet-17"}).Is(401)
		}
		s.Store.Advance(28 * time.Minute)
		s.TryLogin("lilei", password).Is(423)
		s.Store.Advance(2 * time.Minute)
		fail(4)
		s.Login("lilei", password)
	})
}

func TestAnUnknownNameGetsTheSameReplies(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		s.Admin().NewUser("known")
		for attempt := range 7 {
			known := s.TryLogin("known", "wrong")
			for _, login := range []JSON{{"username": "unknown"}, {"email": "unknown@example.com"}, {"username": "known", "tenant": "nowhere"}, {"phone": "none"}} {
				login["password"] = "wrong"
				unknown := s.Post("/auth/login", login)
				assert.Equal(t, known.Str("[status,code,detail]"), unknown.Str("[status,code,detail]"), "attempt %d of %v", attempt, login)
			}
		}
	})
}

func TestParallelGuessesOverTwoInstances(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		servers := []*harness.Server{store.Start(), store.Start()}
		servers[0].Admin().NewUser("lilei")
		guess := func(n int, password string) map[int]int {
			return harness.Statuses(harness.AtOnce(n, func(i int) *harness.Reply { return servers[i%2].TryLogin("lilei", password) }))
		}
		assert.Equal(t, map[int]int{200: 20}, guess(20, password))
		assert.Equal(t, map[int]int{401: 5, 423: 45}, guess(50, "wrong"))
	})
}
