package signin_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

func eachWithWeChat(t *testing.T, test func(*testing.T, site), settings ...Settings) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		vendors := doubles.NewVendors(t)
		vendors.Expect(doubles.Visitor{ID: "1"})
		doubles.UseProviders(store, vendors.Provider("wechat"))
		test(t, start(store, settings...))
	})
}

func TestAResetShutsOutWhoeverRegisteredTheAddress(t *testing.T) {
	eachWithWeChat(t, func(t *testing.T, s site) {
		admin := s.Admin()
		registered := func(name string) *harness.Person {
			s.register(name, name+"@example.com", password).Is(201)
			return s.Login(name, password)
		}
		resetAndSignIn := func(address string) *harness.Reply {
			s.Post("/auth/password/reset", JSON{"token": s.resetToken(address), "password": newPassword}).Is(204)
			return s.TryLogin(address, newPassword)
		}

		stranger := registered("li")
		s.link(stranger, "wechat").Is(201)
		stranger.Post("/me/phone", JSON{"phone": phone, "code": s.code(phone, "bind")}).Is(200)

		owner := s.PersonOf(resetAndSignIn("li@example.com"))
		assert.Equal(t, stranger.ID, owner.ID)
		stranger.Get("/me").Fails(401, "TOKEN_REVOKED")
		s.codeLogin(phone).Fails(401, "INVALID_CREDENTIALS")
		assert.NotEqual(t, owner.ID, s.PersonOf(s.via("wechat")).ID)
		assert.Equal(t, 1, admin.Get("/audit?q=user.reclaim").Is(200).Int("total"))

		// A phone outlives a reset once the address is known to be the user's.
		owner.Post("/me/phone", JSON{"phone": phone, "code": s.code(phone, "bind")}).Is(200)
		s.Post("/auth/password/reset", JSON{"token": s.resetToken("li@example.com"), "password": password}).Is(204)
		assert.NotEmpty(t, s.Login("li", password).Get("/me").Is(200).Str("phone"))

		s.enrol(registered("careful"))
		resetAndSignIn("careful@example.com").Fails(401, "MFA_REQUIRED")
	})
}

func TestASessionThatMustSignInAgainBegetsNoOther(t *testing.T) {
	eachWithWeChat(t, func(t *testing.T, s site) {
		admin := s.Admin()
		demand := func(person *harness.Person) {
			require.NoError(t, s.App.Sessions.DemandSignIn(t.Context(), s.App.DefaultTenant, models.ID(person.ID)))
		}
		li := admin.NewUser("li")
		code, ticket := s.startQR()
		li.Post("/auth/qr/approve", code).Is(204)
		demand(li)

		li.Get("/me").Is(200)
		s.Post("/auth/qr/poll", ticket).Fails(404, "NOT_FOUND")
		code, _ = s.startQR()
		li.Post("/auth/qr/approve", code).Fails(403, "RECENT_SIGN_IN_REQUIRED")
		li.Post("/me/mfa/totp", nil).Fails(403, "RECENT_SIGN_IN_REQUIRED")
		li.Post("/me/email", JSON{"email": "thief@example.com"}).Fails(403, "RECENT_SIGN_IN_REQUIRED")

		s.Store.Advance(time.Second)
		li = s.Login("li", password)
		s.byQR(li).Is(200)
		app := s.enrol(li)
		waiting := mfaToken(s.byQR(li))
		trip := s.travel(li.Post("/me/identities/wechat/start", nil))
		demand(li)
		s.verifyMFA(waiting, app.next()).Fails(401, "INVALID_TOKEN")
		li.Post("/me/identities/wechat", trip).Fails(401, "INVALID_TOKEN")
	})
}
