package sso

import (
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
	"authcenter/tests/visitor"
)

func TestSignInAndOut(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		lilei := admin.NewUser("lilei")
		register(admin, JSON{"name": "<b>Wiki</b>", "home_url": "https://wiki.example/"})
		register(admin, JSON{"name": "Payroll", "home_url": "https://pay.example/", "allowed_role_ids": []string{admin.RoleID("Admin")}})
		browser := visitor.New(t, s.URL)

		form := browser.Open("/home").Shows(200, "Sign in", `autocomplete="current-password"`)
		assert.NotContains(t, form.Header.Get("Content-Security-Policy"), "unsafe")
		assert.Contains(t, form.Header.Get("Content-Security-Policy"), "default-src 'none'")
		failed := form.SignIn(`"><script>`, "not-the-password").Shows(401, "The name or the password is wrong.")
		assert.NotContains(t, failed.Body, `"><script>`)
		assert.NotContains(t, failed.Body, "not-the-password")
		failed.SignIn("", "").Shows(401)
		home := failed.SignIn(" LiLei@example.com ", Password).Shows(200, "You are signed in", "lilei@example.com", "<b>Wiki</b>")
		assert.NotContains(t, home.Body, "<b>")
		assert.NotContains(t, home.Body, "Payroll")
		browser.Open("/login").Shows(200, "You are signed in")

		cookie := cookieOf(browser, s.URL, "authcenter_session")
		s.Verify(cookie, "").Fails(401, "INVALID_TOKEN")
		s.Refresh(cookie).Fails(401, "INVALID_REFRESH_TOKEN")
		for _, other := range []string{lilei.Token, lilei.RefreshToken, cookie + "x"} {
			s.With("Cookie", "authcenter_session="+other).Get("//console").Is(302)
		}

		confirm := browser.Open("/logout").Shows(200, "Sign out?")
		s.With("Cookie", "authcenter_session="+cookie).Get("//console").Is(200)
		confirm.Submit().Shows(200, "You are signed out")
		s.With("Cookie", "authcenter_session="+cookie).Get("//console").Is(302)
		browser.Open("/logout").Shows(200, "You are signed out")

		for range 5 {
			form.SignIn("lilei", "wrong").Shows(401)
		}
		form.SignIn("lilei", Password).Shows(423, "Try again in 30 min")
	})
}

func TestFormsRefuseOtherSites(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		browser, other := visitor.New(t, s.URL), visitor.New(t, s.URL)
		form := browser.Open("/login")
		_, theirs, _ := strings.Cut(other.Open("/login").Body, `name="csrf_token" value="`)
		for _, path := range []string{"/login", "/register", "/logout"} {
			for _, token := range []string{"", theirs[:64]} {
				browser.Post(path, url.Values{"username": {"admin"}, "password": {AdminPassword}, "csrf_token": {token}}).Shows(403, "This form has expired")
			}
		}
		for name, value := range map[string]string{"Origin": "https://evil.example", "Sec-Fetch-Site": "same-site"} {
			browser.Header.Set(name, value)
			form.SignIn("admin", AdminPassword).Shows(403)
			browser.Header.Del(name)
		}
		browser.Header.Set("Origin", s.URL)
		form.SignIn("admin", AdminPassword).Shows(200, "You are signed in")

		for _, next := range []string{"https://evil.example", "//evil.example", `/\evil.example`, "/\t/evil.example", "/a/../..//evil.example", "//", "/%2fevil.example"} {
			page := browser.Open("/login?next="+url.QueryEscape(next)).Shows(200, "You are signed in")
			assert.Equal(t, s.URL+"/console", page.URL.String(), next)
		}
		browser.Open("/login?next=/health").Shows(200, "ok")
		browser.Open("/login?x=%zz").Shows(400, "<html")
		browser.Open("/login?client_id=nobody").Shows(400)
	})
}

func TestRegistrationPage(t *testing.T) {
	EachStore(t, func(t *testing.T, store *Store) {
		s := store.Start()
		register(s.Admin(), JSON{"token_redirect": true})
		form := visitor.New(t, s.URL).Open(plainLogin(callback, "s")).Follow("Create an account").Shows(200, "Wiki")
		form = form.Submit("email", "han@example.com", "password", "password").Shows(400, "This password", `value="han@example.com"`)
		form = form.Submit("username", "Admin", "password", Password).Shows(409, "This username is taken.")
		token := form.Submit("username", "韩梅梅", "password", Password).LeavesFor(callback).Get("token")
		assert.Equal(t, "韩梅梅", s.Verify(token, "").Is(200).Str("username"))

		closed := visitor.New(t, store.Start(Settings{"registration.mode": "closed"}).URL)
		closed.Open("/register").Shows(403, "Registration is closed")
		assert.NotContains(t, closed.Open("/login").Body, "/register")

		verified := visitor.New(t, store.Start(Settings{"registration.mode": "verified"}).URL)
		for _, address := range []string{"han@example.com", "new@example.com"} {
			verified.Open("/register").Submit("email", address, "password", Password).Shows(200, address)
		}
		verified.Open("/login").SignIn("new@example.com", Password).Shows(403, "not been verified")
	})
}

func TestLanguageBrandingAndCookies(t *testing.T) {
	t.Parallel()
	logo := filepath.Join(t.TempDir(), "logo.svg")
	require.NoError(t, os.WriteFile(logo, []byte("<svg/>"), 0o600))
	store := Embedded(t)
	s := store.Start(Settings{"branding.name": "Acme & Sons", "branding.logo": logo, "locale": "zh-CN"})
	browser := visitor.New(t, s.URL)
	browser.Open("/login").Shows(200, `lang="zh-CN"`, "Acme & Sons", "/assets/logo").SignIn("admin", "x").Shows(401, "账号或密码不正确")
	browser.Header.Set("Accept-Language", "de, en;q=0.5")
	browser.Open("/login").Shows(200, "Username, e-mail or phone").Follow("简体中文").Follow("注册账号").
		Submit("email", "a@example.com", "password", "123").Shows(400, "至少 8 个字符")
	assert.Equal(t, "image/svg+xml", browser.Open("/assets/logo").Shows(200, "<svg/>").Header.Get("Content-Type"))
	assert.Contains(t, browser.Open("/assets/theme.css").Shows(200).Header.Get("Content-Type"), "text/css")
	browser.Open("/assets/none.css").Shows(404)

	for public, want := range map[string]string{
		"https://auth.example": `^__Host-authcenter_csrf=\w+; Path=/; HttpOnly; Secure; SameSite=Lax$`,
		"https://example/auth": `^__Secure-authcenter_csrf=\w+; Path=/auth; HttpOnly; Secure; SameSite=Lax$`,
	} {
		page := store.Start(Settings{"server.public_url": public, "branding.logo": "https://cdn.example/a.png"}).Get("//login").Is(200)
		assert.Regexp(t, want, page.Header.Get("Set-Cookie"))
		assert.Contains(t, page.Header.Get("Content-Security-Policy"), "img-src 'self' data: https://cdn.example;")
	}
}

func TestPlainRedirect(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		lilei := admin.NewUser("lilei")
		wiki := register(admin, JSON{"token_redirect": true})
		register(admin, JSON{"token_redirect": true, "redirect_uris": []string{"http://127.0.0.1/cb", "https://crm.example/cb?site=a%20b"}})
		register(admin, JSON{"redirect_uris": []string{"https://oidc.example/cb"}})
		register(admin, JSON{"name": "Payroll", "token_redirect": true, "redirect_uris": []string{"https://pay.example/cb"}, "allowed_role_ids": []string{admin.RoleID("Admin")}})
		register(s.NewTenant("acme"), JSON{"token_redirect": true, "redirect_uris": []string{"https://acme.example/cb"}})
		browser := visitor.New(t, s.URL)

		// Two tabs begin, and the first finishes.
		first, second := browser.Open(plainLogin(callback, "/r?a=1&b=x%26y")).Shows(200, "Wiki"), browser.Open(plainLogin("http://127.0.0.1:4711/cb", ""))
		back := first.SignIn("lilei", Password).LeavesFor(callback)
		token := back.Get("token")
		assert.Equal(t, url.Values{"token": {token}, "state": {"/r?a=1&b=x%26y"}}, back)
		other := second.SignIn("lilei", Password).LeavesFor("http://127.0.0.1:4711/cb").Get("token")
		assert.Equal(t, wiki.clientID, s.Verify(token, "knowledge:READ").Is(200).Str("client_id"))
		s.Post("/auth/verify", JSON{"token": token, "audience": wiki.clientID}).Is(200)
		s.Post("/auth/verify", JSON{"token": other, "audience": wiki.clientID}).Fails(401, "INVALID_TOKEN")
		assert.Contains(t, browser.Open(plainLogin("https://crm.example/cb?site=a%20b", "")).Header.Get("Location"), "cb?site=a%20b&token=")

		s.As(token).Get("/me").Is(200)
		s.As(token).Get("/users/" + lilei.ID + "/permissions").Is(200)
		s.As(token).Get("/me/sessions").Fails(403, "PERMISSION_DENIED")
		s.As(token).Post("/auth/logout", JSON{"all": true}).Fails(403, "PERMISSION_DENIED")

		for _, address := range []string{
			"", callback + "/", callback + "?x=1", callback + "#x", "https://wiki.example/%63b", "https://WIKI.example/cb", "https://wiki.example:444/cb",
			"https://wiki.example.evil.example/cb", "https://oidc.example/cb", "http://localhost:4711/cb", "http://127.0.0.1:4711/cb2",
			"http://127.0.0.1:80@evil.example/cb", "https://127.0.0.1:4711/cb", "http://127.0.0.1:1/cb\n",
		} {
			assert.Empty(t, browser.Open(plainLogin(address, "")).Shows(400, "This link is not valid").Header.Get("Location"), address)
		}
		browser.Open(plainLogin(callback, strings.Repeat("x", 3000))).Shows(400)
		browser.Open(plainLogin("https://pay.example/cb", "")).Shows(403, "Payroll").Follow("Use another account").Shows(200, "Password")

		// Another tenant's application does not know this person, and signing in there ends the first sign-in.
		acme := browser.Open(plainLogin("https://acme.example/cb", "")).Shows(200, "Organisation: acme")
		acme.SignIn("lilei", Password).Shows(401)
		s.Verify(token, "").Is(200)
		theirs := acme.SignIn("admin", AdminPassword).LeavesFor("https://acme.example/cb").Get("token")
		assert.Equal(t, "acme", Claims(t, theirs).Get("tenant").String())
		s.As(theirs).Get("/users").Fails(403, "PERMISSION_DENIED")
		s.Verify(token, "").Fails(401, "TOKEN_REVOKED")
		s.Verify(other, "").Fails(401, "TOKEN_REVOKED")
		assert.Equal(t, 1, lilei.Get("/me/sessions").Int("total"))
	})
}

func TestSignInLastsWhileUsed(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		used, idle := signedIn(s, "admin", AdminPassword), signedIn(s, "admin", AdminPassword)
		for range 4 {
			s.Store.Advance(6 * 24 * time.Hour)
			used.Open("/home").Shows(200, "You are signed in")
		}
		idle.Open("/home").Shows(200, "Password")
		s.Store.Advance(6*24*time.Hour + time.Minute)
		used.Open("/home").Shows(200, "Password")
	})
}
