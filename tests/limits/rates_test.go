package limits_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

func limited(settings harness.Settings) harness.Settings {
	settings["rate_limit.enabled"], settings["server.trusted_proxies"] = "true", "127.0.0.1"
	return settings
}

// refusedWithin reports whether one of some requests gets 429. Twice a limit meets it even if a new minute begins meanwhile.
func refusedWithin(requests int, send func(i int) int) bool {
	for i := range requests {
		if send(i) == 429 {
			return true
		}
	}
	return false
}

func TestAKnownCallerHasAnAllowanceOfTheirOwn(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, browser := s.Admin(), visitor.New(t, s.URL)
		admin.NewUser("li")
		browser.Open("/login").SignIn("li", harness.Password)
		assert.False(t, refusedWithin(50, func(int) int { return admin.Get("/me").Status }), "more than the address has")
		assert.True(t, refusedWithin(250, func(int) int { return admin.Get("/me").Status }))
		s.Get("//login").Is(200)

		assert.True(t, refusedWithin(200, func(int) int { return s.As("not a token").Get("/me").Status }), "a bad token counts for its address")
		browser.Open("/console").Shows(200)
	}, limited(harness.Settings{"rate_limit.global": "20"}))
}

func TestAnOfficeSignsInFromOneAddressWhileAGuesserIsSlowed(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		const people = 16
		admin := s.With("X-Forwarded-For", "203.0.113.1").Admin()
		for i := range people {
			admin.Post("/users", harness.JSON{"username": fmt.Sprint("clerk", i), "password": harness.Password}).Is(201)
		}
		office := s.With("X-Forwarded-For", "198.51.100.1")
		assert.Equal(t, map[int]int{200: people}, harness.Statuses(harness.AtOnce(people, func(i int) *harness.Reply {
			return office.TryLogin(fmt.Sprint("clerk", i), harness.Password)
		})), "four times the limit, all at once")
		for i := range people {
			office.TryLogin(fmt.Sprint("clerk", i), "a slip").Is(401)
		}

		guesser := s.With("X-Forwarded-For", "198.51.100.2")
		assert.True(t, refusedWithin(40, func(i int) int {
			guesser.TryLogin("clerk0", harness.Password)
			return guesser.TryLogin(fmt.Sprint("nobody", i), "a guess").Status
		}), "signing in between guesses buys only a few")
		assert.True(t, refusedWithin(40, func(int) int {
			return s.With("X-Forwarded-For", "198.51.100.3").TryLogin("clerk1", harness.Password).Status
		}),
			"nor can one account sign in without end")
	}, limited(harness.Settings{"rate_limit.login": "4"}))
}

func TestARangeCanBeExempt(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start(limited(harness.Settings{"rate_limit.global": "2", "rate_limit.login": "1", "rate_limit.exempt": "198.51.100.0/24"}))
	guess := func(address string) func(int) int {
		return func(i int) int {
			return s.With("X-Forwarded-For", address).TryLogin(fmt.Sprint("nobody", i), "a guess").Status
		}
	}
	assert.False(t, refusedWithin(10, guess("198.51.100.7")))
	assert.True(t, refusedWithin(10, guess("198.51.101.7")))
}
