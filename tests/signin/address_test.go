package signin_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/tests/harness"
)

const waitingFor = "Waiting for you to open the link sent to "

func TestTheOldAddressIsToldWhenAChangeIsAskedFor(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		li := admin.NewUser("li")
		admin.NewUser("han")
		for _, address := range []string{"free@example.com", "han@example.com"} {
			li.Post("/me/email", JSON{"email": address}).Is(202)
			assert.NotContains(t, s.outbox.Await("li@example.com", "A change of your e-mail address was asked for"), address, "no mail holds a user's text")
		}
		assert.Equal(t, 2, admin.Get("/audit?action=user.request_email").Is(200).Int("total"))
	})
}

func TestAnAddressLinkOutlivesOnlyTheFirstPasswordOfItsOwnSession(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		set := func(person *harness.Person, password string) {
			person.Post("/me/password", JSON{"new_password": password}).Is(204)
		}
		t.Run("its own first password", func(t *testing.T) {
			s := s.in(t)
			li := s.registerPhone(phone)
			link := s.askAddress(li, "li@example.com")
			set(li, password)
			assert.Equal(t, map[int]int{204: 1, 401: 19}, race(posting(s, "/auth/email/verify", link)))
			assert.Equal(t, "li@example.com", li.Get("/me").Is(200).Str("email"))
		})
		t.Run("a second password", func(t *testing.T) {
			s := s.in(t)
			han := s.registerPhone("+8613900139000")
			link := s.askAddress(han, "han@example.com")
			set(han, password)
			set(han, newPassword)
			s.Post("/auth/email/verify", link).Fails(401, "INVALID_TOKEN")
		})
		t.Run("another session's first password", func(t *testing.T) {
			s := s.in(t)
			link := s.askAddress(s.registerPhone("+8613700137000"), "wu@example.com")
			set(s.PersonOf(s.codeLogin("+8613700137000")), password)
			s.Post("/auth/email/verify", link).Fails(401, "INVALID_TOKEN")
		})
	})
}

func TestAnAddressLinkDiesWhenANewSignInIsDemanded(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		li := s.Admin().NewUser("li")
		link := s.askAddress(li, "new@example.com")
		require.NoError(t, s.App.Sessions.DemandSignIn(t.Context(), s.App.DefaultTenant, models.ID(li.ID)))
		s.Post("/auth/email/verify", link).Fails(401, "INVALID_TOKEN")
		li.Post("/me/email", JSON{"email": "li@example.com"}).Fails(403, "RECENT_SIGN_IN_REQUIRED")
	})
}

func TestTheSecurityPageShowsTheOneAddressThatCanBeConfirmed(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		li, b := admin.NewUser("li"), s.browser()
		admin.NewUser("han")
		assert.NotContains(t, b.Open("/security").SignIn("li", password).Shows(200).Body, waitingFor)

		mistyped := s.askAddress(li, "mistyped@example.com")
		b.Open("/security").Shows(200, "li@example.com", waitingFor+"mistyped@example.com")
		li.Post("/me/email", JSON{"email": "han@example.com"}).Is(202)
		b.Open("/security").Shows(200, waitingFor+"han@example.com")
		s.Post("/auth/email/verify", mistyped).Fails(401, "INVALID_TOKEN")

		li.Delete("/me/sessions/" + li.SessionID).Is(204)
		assert.NotContains(t, b.Open("/security").Shows(200).Body, waitingFor, "the session that asked has ended")

		li = s.Login("li", password)
		first := s.askAddress(li, "new@example.com")
		s.askAddress(li, "new@example.com")
		b.Open("/security?ui_locales=zh-CN").Shows(200, "请打开发送至 new@example.com 的链接")
		s.Post("/auth/email/verify", first).Is(204)
		assert.NotContains(t, b.Open("/security?ui_locales=en").Shows(200, "new@example.com").Body, waitingFor)
	})
}
