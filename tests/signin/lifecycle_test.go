package signin_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func (s site) renew(refused *harness.Reply, next string) *harness.Reply {
	return s.Post("/auth/password/renew", JSON{"password_token": refused.Str("password_token"), "new_password": next})
}

func TestHistoryAndExpiry(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		const third, fourth = "quartz-meadow-sling-88", "otter-candle-prism-51"
		li, current := s.Admin().NewUser("li"), password
		change := func(next string) *harness.Reply {
			reply := li.Post("/me/password", JSON{"current_password": current, "new_password": next})
			if reply.Status == 204 {
				current = next
			}
			return reply
		}
		assert.Contains(t, change("quartz-meadow-sling").Fails(400, "WEAK_PASSWORD", "new_password").Str("detail"), "a digit and a symbol")
		change(password).Fails(400, "WEAK_PASSWORD")
		change(newPassword).Is(204)
		change(third).Is(204)
		assert.Contains(t, change(password).Fails(400, "WEAK_PASSWORD").Str("detail"), "used recently")
		change(fourth).Is(204)
		change(password).Is(204)

		li.Post("/me/phone", JSON{"phone": phone, "code": s.code(phone, "bind")}).Is(200)
		app := s.enrol(li)
		s.Store.Advance(48 * time.Hour)
		s.verifyMFA(mfaToken(s.codeLogin(phone)), app.next()).Is(200)
		s.TryLogin("li", "a wrong guess").Fails(401, "INVALID_CREDENTIALS")
		refused := s.verifyMFA(mfaToken(s.TryLogin("li", password)), app.next()).Fails(403, "PASSWORD_EXPIRED")
		s.renew(refused, fourth).Fails(400, "WEAK_PASSWORD", "new_password")
		assert.Equal(t, map[int]int{200: 1, 401: 19}, race(func() *harness.Reply {
			reply := s.renew(refused, newPassword)
			assert.NotEqual(t, "MFA_REQUIRED", reply.Str("code"))
			return reply
		}))
		li.Get("/me").Fails(401, "TOKEN_REVOKED")
		s.verifyMFA(mfaToken(s.TryLogin("li", newPassword)), app.next()).Is(200)
	}, Settings{"password.required_classes": "digit,symbol", "password.history": "3", "password.max_age": "48h"})
}

func TestATemporaryPassword(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		id := admin.Post("/users", JSON{"username": "li", "phone": phone, "password": password, "must_change_password": true}).Is(201).Str("id")
		s.codeLogin(phone).Fails(403, "PASSWORD_EXPIRED")
		refused := s.TryLogin("li", password).Fails(403, "PASSWORD_EXPIRED")
		s.verifyMFA(refused.Str("password_token"), "123456").Fails(401, "INVALID_TOKEN")
		s.renew(refused, password).Fails(400, "WEAK_PASSWORD")
		assert.False(t, s.renew(refused, newPassword).Is(200).At("user.must_change_password").Bool())
		s.Login("li", newPassword)

		admin.Put("/users/"+id, JSON{"password": password, "must_change_password": true}).Is(200)
		s.TryLogin("li", password).Fails(403, "PASSWORD_EXPIRED")
		admin.Put("/users/"+id, JSON{"password": newPassword}).Is(200)
		s.Store.Advance(1000 * 24 * time.Hour)
		s.Login("li", newPassword)
	})
}

func TestATemporaryPasswordLapses(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		id := admin.Post("/users", JSON{"username": "new", "email": "new@example.com", "password": password, "must_change_password": true}).Is(201).Str("id")
		old := admin.NewUser("old")
		s.Store.Advance(24 * time.Hour)
		s.TryLogin("new", "a wrong guess").Fails(401, "INVALID_CREDENTIALS")
		assert.NotContains(t, s.TryLogin("new", password).Fails(403, "ACCOUNT_DISABLED").Body, "password_token")

		admin.Put("/users/"+old.ID, JSON{"must_change_password": true}).Is(200)
		admin.Put("/users/"+id, JSON{"password": newPassword, "must_change_password": true}).Is(200)
		s.Store.Advance(23 * time.Hour)
		s.TryLogin("old", password).Fails(403, "PASSWORD_EXPIRED")
		s.TryLogin("new", newPassword).Fails(403, "PASSWORD_EXPIRED")
		s.Store.Advance(time.Hour)
		s.TryLogin("old", password).Fails(403, "ACCOUNT_DISABLED")
		s.Post("/auth/password/reset", JSON{"token": s.resetToken("old@example.com"), "password": newPassword}).Is(204)
		s.Login("old", newPassword)
	}, Settings{"password.temporary_max_age": "24h"})
}

func TestSettingAPasswordTellsNothingOfTheOldOne(t *testing.T) {
	each(t, func(_ *testing.T, s site) {
		admin := s.Admin()
		admin.NewRole("Helpdesk", 2, "USER_MANAGE")
		helpdesk, li := admin.NewUser("helpdesk", "Helpdesk"), admin.NewUser("li")
		for _, guess := range []string{harness.AdminPassword, password, newPassword} {
			helpdesk.Put("/users/"+admin.ID, JSON{"password": guess, "must_change_password": true}).Fails(403, "PERMISSION_DENIED")
			helpdesk.Put("/users/"+li.ID, JSON{"password": guess, "username": "helpdesk"}).Fails(409, "CONFLICT", "username")
		}
	}, Settings{"password.history": "3"})
}

func TestListedPasswordsAndWordsAreRefused(t *testing.T) {
	t.Parallel()
	const ownWords = "Zhaolin-Quarvex"
	store, list := harness.Embedded(t), filepath.Join(t.TempDir(), "breached.txt")
	settings := Settings{"password.blocklist_path": list, "password.avoid_words": "zhaolin-quarvex"}
	require.NoError(t, os.WriteFile(list, nil, 0o600))
	_, err := store.Open(new(harness.Buffer), settings)
	require.ErrorContains(t, err, "password.blocklist_path: the file lists no password")

	start(store).Admin().Post("/users", JSON{"username": "before", "password": ownWords}).Is(201)
	require.NoError(t, os.WriteFile(list, []byte(newPassword+"\n"), 0o600))
	s := start(store, settings)
	li := s.Admin().NewUser("li")
	for _, refused := range []string{newPassword, ownWords} {
		s.Post("/auth/register", JSON{"email": "new@example.com", "password": refused}).Fails(400, "WEAK_PASSWORD", "password")
		li.Post("/me/password", JSON{"current_password": password, "new_password": refused}).Fails(400, "WEAK_PASSWORD", "new_password")
	}
	s.Login("before", ownWords)
}

func TestAddingAndRotatingAPepper(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		const first, second = "the-first-pepper-of-the-site", "the-second-pepper-of-the-site"
		admin := start(store).Admin()
		admin.NewUser("present")
		admin.NewUser("absent")
		s := start(store, Settings{"password.pepper": first})
		s.Login("present", password)
		s.Login("absent", password)
		start(store, Settings{"password.pepper": second, "password.previous_peppers": first}).Login("present", password)
		s = start(store, Settings{"password.pepper": second})
		s.Login("present", password)
		s.TryLogin("absent", password).Fails(401, "INVALID_CREDENTIALS")
		s.keeps(first, second)
	})
}
