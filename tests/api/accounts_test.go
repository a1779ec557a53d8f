package api_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/crypto/bcrypt"

	"authcenter/models"
	"authcenter/services/people/login"
	"authcenter/tests/harness"
)

func TestNamesAreComparedAsPeopleTypeThem(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		register := func(username, email string) *harness.Reply {
			return s.Post("/auth/register", JSON{"username": username, "email": email, "password": password})
		}
		li := register(" 李雷Li ", "Li.Lei+x@Example.com").Is(201)
		assert.Equal(t, "李雷Li", li.Str("username"))
		for _, login := range []JSON{
			{"email": " li.lei+x@example.com "}, {"username": "LI.LEI+X＠example.com"}, {"username": "李雷ｌｉ"}, {"username": "李雷li", "tenant": "Default"},
		} {
			login["password"] = password
			assert.Equal(t, li.Str("id"), s.Post("/auth/login", login).Is(200).Str("user.id"))
		}
		register("other", " li.lei+x@example.com ").Fails(409, "CONFLICT", "email")
		register("ａｄｍｉｎ", "a@example.com").Fails(409, "CONFLICT", "username")
		for _, name := range []string{"a", "a@b", "a＠b", "ad\u200bmin", "admin\u3164", "a\x00b", strings.Repeat("名", 65)} {
			register(name, "b@example.com").Fails(400, "INVALID_PARAMS", "username")
		}
		for _, email := range []string{"", "nobody", "Li <li@example.com>", "a@example.com\r\nBcc: b@example.com"} {
			register("fine", email).Fails(400, "INVALID_PARAMS", "email")
		}
		register("a", "nobody").Fails(400, "INVALID_PARAMS", "username", "email")
		register("", "first@example.com").Is(201)
		register("", "second@example.com").Is(201)

		same := harness.AtOnce(10, func(i int) *harness.Reply { return register(fmt.Sprint("racer", i), "race@example.com") })
		assert.Equal(t, map[int]int{201: 1, 409: 9}, harness.Statuses(same))
	})
}

func TestPhoneNumbers(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		create := func(name string, phone any) *harness.Reply {
			return admin.Post("/users", JSON{"username": name, "phone": phone, "password": password})
		}
		first := create("first", "13800138000").Is(201)
		assert.Equal(t, "+8613800138000", first.Str("phone"))
		create("twin", "+86 138-0013-8000").Fails(409, "CONFLICT", "phone")
		s.Post("/auth/login", JSON{"phone": "138 0013 8000", "password": password}).Is(200)
		swiss := create("swiss", "+41 791234567").Is(201)
		create("german", "+49 791234567").Is(201)
		for _, bad := range []string{"12", "1.38E+10", "call me"} {
			create("bad", bad).Fails(400, "INVALID_PARAMS", "phone")
		}
		for i, none := range []any{"", "", nil, nil} {
			create(fmt.Sprint("none", i), none).Is(201)
		}
		assert.Empty(t, admin.Put("/users/"+first.Str("id"), JSON{"phone": ""}).Is(200).Str("phone"))
		assert.Empty(t, admin.Put("/users/"+swiss.Str("id"), JSON{"phone": nil}).Is(200).Str("phone"))
		admin.Put("/users/"+swiss.Str("id"), JSON{"username": ""}).Fails(400, "INVALID_PARAMS", "username")
	})
}

func TestPasswordsAsPeopleTypeThem(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		long := strings.Repeat("quiet-river-9-lamp-", 4)[:72]
		for i, c := range []struct{ set, typed, wrong string }{
			{"gr\u00fcn-kettle-orbit", "gru\u0308n-kettle-orbit", "grun-kettle-orbit"},
			{"春眠不觉晓处处闻啼鸟夜来风雨声花落知多少白日依山尽", "春眠不觉晓处处闻啼鸟夜来风雨声花落知多少白日依山尽", "春眠不觉晓处处闻啼鸟夜来风雨声花落知多少白日依山近"},
			{long + "a", long + "a", long + "b"},
			{" spaces count too ", " spaces count too ", "spaces count too"},
		} {
			email := fmt.Sprint(i, "@example.com")
			s.Post("/auth/register", JSON{"email": email, "password": c.set}).Is(201)
			s.TryLogin(email, c.typed).Is(200)
			s.TryLogin(email, c.wrong).Fails(401, "INVALID_CREDENTIALS")
		}
		weak := s.Post("/auth/register", JSON{"email": "weak@example.com", "password": "password123"}).Fails(400, "WEAK_PASSWORD", "password")
		assert.Contains(t, weak.Str("detail"), "common")
		assert.NotContains(t, weak.Body, "password123")
		s.TryLogin("weak@example.com", "password123").Is(401)
	})
}

func TestOlderHashesAreUpgradedAtLogin(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		user, users := s.Admin().NewUser("imported"), s.App.Store.Users
		plain, err := bcrypt.GenerateFromPassword([]byte("old secret"), 5)
		require.NoError(t, err)
		for prefix, status := range map[string]int{"$2a$": 200, "$2b$": 200, "$2y$": 200, "$2x$": 401} {
			_, err := users.Update(t.Context(), s.App.DefaultTenant, models.ID(user.ID), func(user *models.User) error {
				user.PasswordHash = prefix + string(plain[4:])
				return nil
			})
			require.NoError(t, err)
			s.TryLogin("imported", "old secret").Is(status)
			s.TryLogin("imported", "old secret").Is(status)
			stored, err := users.Get(t.Context(), s.App.DefaultTenant, models.ID(user.ID))
			require.NoError(t, err)
			assert.Equal(t, status == 200, strings.HasPrefix(stored.PasswordHash, "bcrypt-sha256$$2a$04$"), prefix)
		}
		user.Get("/me").Is(200)
	})
}

func TestRegistrationModes(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		request := JSON{"email": "new@example.com", "password": password}
		store.Start(harness.Settings{"registration.mode": "closed"}).Post("/auth/register", request).Fails(403, "PERMISSION_DENIED")

		s := store.Start(harness.Settings{"registration.mode": "verified", "registration.email_domains": "Example.com, example.org"})
		for _, email := range []string{"a@evil.com", "a@notexample.com", "a@example.com.evil.com", "a@sub.example.com"} {
			s.Post("/auth/register", JSON{"email": email, "password": password}).Fails(400, "INVALID_PARAMS", "email")
		}
		s.Post("/auth/register", JSON{"email": "a@example.com", "password": password, "tenant": "nowhere"}).Fails(400, "INVALID_PARAMS", "tenant")
		admin := s.Admin()
		admin.NewUser("known")
		fresh, taken := s.Post("/auth/register", request).Is(202), s.Post("/auth/register", JSON{"email": "known@example.com", "password": "fern-ladder-comet-17"}).Is(202)
		assert.Equal(t, fresh.Body, taken.Body)
		s.TryLogin("known", password).Is(200)

		s.TryLogin("new@example.com", "wrong").Fails(401, "INVALID_CREDENTIALS")
		s.TryLogin("new@example.com", password).Fails(403, "ACCOUNT_NOT_VERIFIED")
		admin.Put("/users/"+admin.Get("/users?status=pending").Str("items.0.id"), JSON{"status": "active"}).Is(200)
		s.TryLogin("new@example.com", password).Is(200)
	})
}

func TestMyOwnAccount(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li := admin.NewUser("lilei")
		me := li.Get("/me").Is(200)
		assert.Equal(t, 1, me.Int("login_history.login_count"))
		assert.Equal(t, "127.0.0.1", me.Str("login_history.last_ip"))

		li.Put("/me", JSON{"username": "李雷", "profile": JSON{"name": "<b>Li</b>", "avatar": "https://example.com/a.png"}}).Is(200)
		assert.Equal(t, "李雷", s.Verify(li.Token, "").Is(200).Str("username"))
		assert.Equal(t, "<b>Li</b>", li.Put("/me", JSON{}).Is(200).Str("profile.name"))
		cleared := li.Put("/me", JSON{"profile": JSON{"name": ""}}).Is(200)
		assert.Equal(t, []string{"", "https://example.com/a.png"}, []string{cleared.Str("profile.name"), cleared.Str("profile.avatar")})

		li.Put("/me", JSON{"profile": JSON{"avatar": "javascript:alert(1)"}}).Fails(400, "INVALID_PARAMS", "profile.avatar")
		li.Put("/me", JSON{"username": "Admin"}).Fails(409, "CONFLICT", "username")
		li.Put("/me", JSON{"status": "active", "roles": []string{"Admin"}}).Fails(400, "INVALID_PARAMS", "status", "roles")
		standing := JSON{"department": "Finance", "position": "Chief"}
		li.Put("/me", JSON{"profile": standing}).Fails(400, "INVALID_PARAMS", "profile.department", "profile.position")
		s.Post("/auth/register", JSON{"email": "x@example.com", "password": password, "profile": standing}).Fails(400, "INVALID_PARAMS", "profile.department", "profile.position")
		admin.Put("/users/"+li.ID, JSON{"profile": standing}).Is(200)
		li.Put("/me", JSON{"profile": standing}).Is(200)
	})
}

func TestChangingAPasswordEndsEveryOtherSession(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		const next = "fern-ladder-comet-17"
		here := s.Admin().NewUser("lilei")
		elsewhere := s.Login("lilei", password)
		here.Post("/me/password", JSON{"current_password": "wrong", "new_password": next}).Fails(401, "INVALID_CREDENTIALS", "current_password")
		here.Post("/me/password", JSON{"current_password": password, "new_password": "lilei123"}).Fails(400, "WEAK_PASSWORD", "new_password")
		elsewhere.Get("/me").Is(200)

		here.Post("/me/password", JSON{"current_password": password, "new_password": next}).Is(204)
		elsewhere.Get("/me").Fails(401, "TOKEN_REVOKED")
		s.Refresh(elsewhere.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")
		assert.Equal(t, []string{here.SessionID}, here.Get("/me/sessions").Is(200).Strs("items.#.id"))
		s.Refresh(here.RefreshToken).Is(200)
		s.TryLogin("lilei", password).Is(401)

		s.Login("lilei", next).Post("/me/password", JSON{"current_password": next, "new_password": password}).Is(204)
		here.Get("/me").Fails(401, "TOKEN_REVOKED")
	})
}

func TestALoginInFlightDoesNotOutliveAPasswordChange(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li := admin.NewUser("lilei")
		proof, err := s.App.Login.Password(t.Context(), login.Identifier{Username: "lilei"}, password)
		require.NoError(t, err)
		subject, err := s.App.Authz.SubjectOf(t.Context(), proof.User)
		require.NoError(t, err)
		admin.Put("/users/"+li.ID, JSON{"password": "fern-ladder-comet-17"}).Is(200)

		_, err = s.App.Login.Admit(t.Context(), proof)
		require.ErrorIs(t, err, models.InvalidCredentials)
		late, err := s.App.Sessions.Start(t.Context(), subject, proof.AMR)
		require.NoError(t, err)
		s.Verify(late.AccessToken, "").Fails(401, "TOKEN_REVOKED")
	})
}

func TestAdministeringUsers(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li, han := admin.NewUser("lilei", "Editor"), admin.NewUser("hanmeimei")
		admin.Post("/users", JSON{"password": password}).Fails(400, "INVALID_PARAMS", "username")
		admin.Post("/users", JSON{"username": "nopassword"}).Is(201)
		s.TryLogin("nopassword", password).Fails(401, "INVALID_CREDENTIALS")

		page := admin.Get("/users?sort=-username&page_size=2&page=2").Is(200)
		assert.Equal(t, []string{"hanmeimei", "admin"}, page.Strs("items.#.username"))
		assert.Equal(t, []int{4, 2, 2}, []int{page.Int("total"), page.Int("page"), page.Int("page_size")})
		assert.NotContains(t, page.Body, "password_hash")
		assert.Equal(t, []string{li.ID}, admin.Get("/users?role_id="+admin.RoleID("Editor")).Strs("items.#.id"))
		assert.Equal(t, "[]", admin.Get("/users?q=%25").Is(200).At("items").Raw)

		for _, status := range []string{"inactive", "locked"} {
			admin.Put("/users/"+li.ID, JSON{"status": status}).Is(200)
			s.Verify(li.Token, "").Fails(401, "USER_INVALID")
			s.Refresh(li.RefreshToken).Fails(401, "USER_INVALID")
			s.TryLogin("lilei", "wrong").Fails(401, "INVALID_CREDENTIALS")
			s.TryLogin("lilei", password).Fails(403, "ACCOUNT_DISABLED")
		}
		admin.Post("/users/"+li.ID+"/unlock", nil).Is(204)
		s.Verify(li.Token, "").Fails(401, "TOKEN_REVOKED")
		s.Login("lilei", password)

		assert.Equal(t, 1, admin.Get("/users/"+han.ID+"/sessions").Is(200).Int("total"))
		admin.Delete("/users/" + han.ID + "/sessions").Is(204)
		han.Get("/me").Fails(401, "TOKEN_REVOKED")
		han = s.Login("hanmeimei", password)
		admin.Delete("/users/" + han.ID).Is(204)
		han.Get("/me").Fails(401, "USER_INVALID")
		admin.Get("/users/"+han.ID).Fails(404, "NOT_FOUND")
		admin.Delete("/users/"+han.ID).Fails(404, "NOT_FOUND")
		assert.NotEqual(t, han.ID, admin.NewUser("hanmeimei").ID)
		han.Get("/me").Fails(401, "USER_INVALID")
	})
}
