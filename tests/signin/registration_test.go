package signin_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

var verified = Settings{"registration.mode": "verified"}

const verifyPage = "/email/verify"

func (s site) register(username, address, password string) *harness.Reply {
	return s.Post("/auth/register", JSON{"username": username, "email": address, "password": password})
}

func (s site) verifyEmail(token string) *harness.Reply {
	return s.Post("/auth/email/verify", JSON{"token": token})
}

func TestVerifiedRegistration(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		s.register("li", "Li+x@Example.com", password).Is(202)
		token := s.outbox.Token("li+x@example.com", verifyPage)
		s.TryLogin("li", password).Fails(403, "ACCOUNT_NOT_VERIFIED")
		s.TryLogin("li+x@example.com", password).Fails(403, "ACCOUNT_NOT_VERIFIED")
		s.TryLogin("li+x@example.com", newPassword).Fails(401, "INVALID_CREDENTIALS")
		s.register("li", "other@example.com", password).Fails(409, "CONFLICT", "username")
		s.Post("/auth/password/reset", JSON{"token": token, "password": newPassword}).Fails(401, "INVALID_TOKEN")
		s.Post("/auth/email/verify", JSON{"token": token, "password": newPassword}).Fails(401, "INVALID_CREDENTIALS", "password")
		assert.Equal(t, map[int]int{204: 1, 401: 19}, race(func() *harness.Reply { return s.verifyEmail(token) }))
		assert.True(t, s.Login("li+x@example.com", password).Get("/me").At("email_verified").Bool())

		s.register("han", "han@example.com", password).Is(202)
		token = s.outbox.Token("han@example.com", verifyPage)
		s.Store.Advance(24 * time.Hour)
		s.verifyEmail(token).Fails(401, "INVALID_TOKEN")
		s.register("han", "han@example.com", newPassword).Is(202)
		s.verifyEmail(s.outbox.Token("han@example.com", verifyPage)).Is(204)
		s.TryLogin("han", password).Is(401)
		s.Login("han", newPassword)

		admin := s.Admin()
		s.register("barred", "barred@example.com", password).Is(202)
		admin.Put("/users/"+admin.Get("/users?q=barred").Str("items.0.id"), JSON{"status": "inactive"}).Is(200)
		s.verifyEmail(s.outbox.Token("barred@example.com", verifyPage)).Fails(401, "INVALID_TOKEN")

		s.Store.Advance(7*24*time.Hour + time.Minute)
		admin = s.Admin()
		harness.Eventually(t, "the unconfirmed registration is gone", func() bool { return admin.Get("/users?q=barred").Int("total") == 0 })
		assert.Equal(t, []string{"admin", "li", "han"}, admin.Get("/users").Strs("items.#.username"))
	}, verified)
}

func TestAStrangerCannotTakeOrBlockAnAddress(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		const address, strangers = "li@example.com", "a-strangers-own-password"
		var links []string
		for _, registration := range [][2]string{{"early", strangers}, {"li", strangers}, {"li", password}, {"li", strangers}, {"late", strangers}} {
			s.register(registration[0], address, registration[1]).Is(202)
			links = append(links, s.outbox.Token(address, verifyPage))
		}
		s.TryLogin("li", strangers).Fails(401, "INVALID_CREDENTIALS")
		for _, link := range []string{links[0], links[1], links[3], links[4]} {
			s.Post("/auth/email/verify", JSON{"token": link, "password": password}).Fails(401, "INVALID_CREDENTIALS")
		}
		s.Post("/auth/email/verify", JSON{"token": links[2], "password": password}).Is(204)
		s.verifyEmail(links[3]).Fails(401, "INVALID_TOKEN")
		s.verifyEmail(links[4]).Fails(409, "CONFLICT")
		assert.Equal(t, "li", s.Login(address, password).Name)
		s.TryLogin("li", strangers).Is(401)

		admin := s.Admin()
		admin.Put("/users/"+admin.Get("/users?q=early").Str("items.0.id"), JSON{"status": "active"}).Fails(409, "CONFLICT", "email")
	}, verified)
}

func TestNoSequenceOfRepliesRevealsAnAddress(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		admin.NewUser("known")
		prober := admin.NewUser("prober")
		probe := func(name, address string) (seen []string) {
			note := func(reply *harness.Reply) { seen = append(seen, fmt.Sprint(reply.Status, reply.Str("detail"))) }
			note(s.Post("/auth/password/forgot", JSON{"email": address}))
			note(prober.Post("/me/email", JSON{"email": address}))
			note(s.register(name, address, newPassword))
			note(s.register(name, address, newPassword))
			note(s.register(name, "elsewhere@example.com", newPassword))
			note(s.register("admin", address, newPassword))
			note(admin.Post("/users", JSON{"username": name}))
			note(s.TryLogin(name, newPassword))
			// The prober's own password must not reset the owner's count of failures.
			for range 3 {
				note(s.TryLogin(address, "a wrong guess"))
				note(s.TryLogin(address, newPassword))
			}
			note(s.TryLogin(name, newPassword))
			return seen
		}
		seen := probe("first", "known@example.com")
		assert.Equal(t, seen, probe("second", "unknown@example.com"))
		assert.Contains(t, seen[len(seen)-2], "423")
		s.drained()
		assert.NotEmpty(t, s.outbox.Take("known@example.com", "You already have an account"))
		assert.Empty(t, s.outbox.Take("known@example.com", verifyPage))
		assert.Empty(t, s.outbox.Take("unknown@example.com", "/password/reset"))
	}, verified)
}
