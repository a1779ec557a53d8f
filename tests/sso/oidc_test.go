package sso

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
	"authcenter/tests/visitor"
)

func TestCodeFlow(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		lilei, wiki, other := admin.NewUser("lilei", "Editor"), register(admin, nil), register(admin, JSON{"grant_types": []string{"authorization_code"}})
		discovery := s.Get("//.well-known/openid-configuration").Is(200)
		assert.Equal(t, s.URL, discovery.Str("issuer"))
		assert.Equal(t, "urn:acme", discovery.Str("access_token_issuer"))

		browser := visitor.New(t, s.URL)
		answer := browser.Open(wiki.authorization("nonce", "n-1", "login_hint", "lilei", "scope", "email unknown openid")).
			Shows(200, "Wiki", `value="lilei"`).Submit("password", Password).LeavesFor(callback)
		code := answer.Get("code")
		assert.Equal(t, url.Values{"code": {code}, "state": {"s t&"}, "iss": {s.URL}}, answer)
		refused(t, other.exchange(code), 400, "invalid_grant")
		refused(t, wiki.exchange(code, "redirect_uri", callback+"2"), 400, "invalid_grant")
		refused(t, wiki.exchange(code, "code_verifier", oauth2.GenerateVerifier()), 400, "invalid_grant")
		tokens := wiki.exchange(code).Is(200)
		assert.Equal(t, "openid email", tokens.Str("scope"))
		access, id := tokens.Str("access_token"), Claims(t, tokens.Str("id_token"))
		for claim, want := range map[string]string{
			"iss": s.URL, "sub": lilei.ID, "aud": wiki.clientID, "nonce": "n-1", "amr": `["pwd"]`, "email": "lilei@example.com",
			"groups": `["User","Editor"]`, "preferred_username": "", "sid": Claims(t, access).Get("sid").String(),
		} {
			assert.Equal(t, want, id.Get(claim).String(), claim)
		}
		s.Verify(tokens.Str("id_token"), "").Fails(401, "INVALID_TOKEN")
		info := s.As(access).Get("//oauth/userinfo").Is(200)
		assert.Equal(t, []string{"User", "Editor"}, info.Strs("roles"))
		assert.Equal(t, info.Body, postForm(s.Client, "userinfo", "access_token="+access).Is(200).Body)
		refused(t, s.Get("//oauth/userinfo?access_token="+access), 400, "invalid_request")
		refused(t, s.Get("//oauth/userinfo"), 401, "invalid_token")

		s.Store.Advance(time.Minute)
		s.Refresh(tokens.Str("refresh_token")).Fails(401, "INVALID_REFRESH_TOKEN")
		refused(t, register(admin, nil).refresh(tokens.Str("refresh_token")), 400, "invalid_grant")
		refused(t, wiki.refresh(lilei.RefreshToken), 400, "invalid_grant")
		refused(t, other.refresh(tokens.Str("refresh_token")), 400, "unauthorized_client")
		refused(t, wiki.refresh(tokens.Str("refresh_token"), "scope", "openid phone"), 400, "invalid_scope")
		renewed := wiki.refresh(tokens.Str("refresh_token"), "scope", "openid").Is(200)
		assert.Equal(t, id.Get("auth_time").Int(), Claims(t, renewed.Str("id_token")).Get("auth_time").Int())

		// A replay ends all that came from the code, and nothing else.
		second := other.enter(browser)
		assert.Empty(t, second.Str("refresh_token"))
		refused(t, wiki.exchange(code), 400, "invalid_grant")
		refused(t, s.As(renewed.Str("access_token")).Get("//oauth/userinfo"), 401, "invalid_token")
		refused(t, wiki.refresh(renewed.Str("refresh_token")), 400, "invalid_grant")
		s.Verify(second.Str("access_token"), "").Is(200)

		assert.Empty(t, wiki.exchange(wiki.code(browser, "scope", "")).Is(200).Str("id_token"))
		code = wiki.code(browser)
		raced := AtOnce(20, func(int) *Reply { return wiki.exchange(code) })
		require.Equal(t, map[int]int{200: 1, 400: 19}, Statuses(raced))
		for _, reply := range raced {
			s.Verify(reply.Str("access_token"), "").Is(401)
		}
		late := wiki.code(browser)
		s.Store.Advance(61 * time.Second)
		refused(t, wiki.exchange(late), 400, "invalid_grant")

		// Using an application keeps the sign-in alive, and signing out ends codes too.
		tokens = wiki.enter(browser)
		for range 2 {
			s.Store.Advance(6 * 24 * time.Hour)
			tokens = wiki.refresh(tokens.Str("refresh_token")).Is(200)
		}
		code = wiki.code(browser)
		browser.Open("/logout").Submit()
		refused(t, wiki.exchange(code), 400, "invalid_grant")
		refused(t, wiki.refresh(tokens.Str("refresh_token")), 400, "invalid_grant")
	}, Settings{"jwt.issuer": "urn:acme"})
}

func TestAuthorizationErrors(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		wiki, spa := register(admin, nil), register(admin, JSON{"public": true})
		browser := signedIn(s, "admin", AdminPassword)
		for _, path := range []string{
			wiki.authorization("client_id", "nobody"), wiki.authorization("redirect_uri", ""), wiki.authorization() + "&redirect_uri=https://evil.example",
			wiki.authorization("redirect_uri", "https://wiki.example/%63b"), wiki.authorization("redirect_uri", "https://evil.example", "response_type", "token"),
		} {
			assert.Empty(t, browser.Open(path).Shows(400, "This link is not valid").Header.Get("Location"), path)
		}
		verifier := oauth2.GenerateVerifier()
		challenge := oauth2.S256ChallengeFromVerifier(verifier)
		for path, want := range map[string]string{
			wiki.authorization("response_type", "token"):           "unsupported_response_type",
			wiki.authorization("response_type", ""):                "invalid_request",
			wiki.authorization("response_mode", "fragment"):        "invalid_request",
			wiki.authorization("request", "x"):                     "request_not_supported",
			wiki.authorization("request_uri", "x"):                 "request_uri_not_supported",
			wiki.authorization("prompt", "none login"):             "invalid_request",
			wiki.authorization("prompt", "sing"):                   "invalid_request",
			wiki.authorization("max_age", "-1"):                    "invalid_request",
			wiki.authorization("scope", `a"b`):                     "invalid_scope",
			wiki.authorization("id_token_hint", admin.Token):       "invalid_request",
			wiki.authorization("nonce", strings.Repeat("n", 3000)): "invalid_request",
			wiki.authorization() + "&scope=email":                  "invalid_request",
			wiki.authorization("code_challenge", challenge):        "invalid_request",
			spa.authorization():                                    "invalid_request",

			spa.authorization("code_challenge", challenge, "code_challenge_method", "plain"):            "invalid_request",
			register(admin, JSON{"grant_types": []string{"client_credentials"}}).authorization():        "unauthorized_client",
			register(admin, JSON{"allowed_role_ids": []string{admin.RoleID("Editor")}}).authorization(): "access_denied",
			register(s.NewTenant("acme"), nil).authorization("prompt", "none"):                          "login_required",
		} {
			answer := browser.Open(path).LeavesFor(callback)
			answer.Del("error_description")
			assert.Equal(t, url.Values{"error": {want}, "state": {"s t&"}, "iss": {s.URL}}, answer, path)
		}

		code := spa.code(browser, "code_challenge", challenge, "code_challenge_method", "S256")
		for _, wrong := range []string{"", challenge, oauth2.GenerateVerifier()} {
			refused(t, spa.exchange(code, "code_verifier", wrong), 400, "invalid_grant")
		}
		access := spa.exchange(code, "code_verifier", verifier).Is(200).Str("access_token")
		posted, _ := url.Parse(wiki.authorization())
		assert.NotEmpty(t, browser.Post(posted.Path, posted.Query()).LeavesFor(callback).Get("code"))

		refused(t, wiki.exchange("x", "client_secret", ""), 401, "invalid_client")
		refused(t, wiki.exchange("x", "client_secret", "wrong"), 401, "invalid_client")
		refused(t, wiki.exchange("x", "client_id", ""), 401, "invalid_client")
		refused(t, spa.exchange("x", "client_secret", "any"), 401, "invalid_client")
		refused(t, spa.post("introspect", "token", access), 401, "invalid_client")
		refused(t, wiki.post("introspect", "token", access, "client_secret", "wrong"), 401, "invalid_client")
		refused(t, wiki.exchange(""), 400, "invalid_request")
		refused(t, wiki.post("token"), 400, "invalid_request")
		refused(t, wiki.post("token", "grant_type", "password"), 400, "unsupported_grant_type")
		refused(t, wiki.post("token", "grant_type", "client_credentials"), 400, "unauthorized_client")
		refused(t, wiki.post("device_authorization"), 400, "unauthorized_client")
		refused(t, wiki.post("token?grant_type=refresh_token"), 400, "invalid_request")
		refused(t, postForm(s.Client, "token", "client_id=a&client_id=b"), 400, "invalid_request")
		refused(t, wiki.exchange(strings.Repeat("x", 70_000)), 413, "invalid_request")
		s.Get("//oauth/token").Is(405)

		// A change is stored after the events before it. Wrong secrets in a row make one for each application.
		register(admin, nil)
		assert.Equal(t, 2, admin.Get("/audit?action=application.authenticate").Is(200).Int("total"))
	})
}

func TestPromptAndMaxAge(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		admin.NewUser("lilei")
		wiki, browser := register(admin, nil), visitor.New(t, s.URL)
		failure := func(pairs ...string) string {
			return browser.Open(wiki.authorization(pairs...)).LeavesFor(callback).Get("error")
		}
		assert.Equal(t, "login_required", failure("prompt", "none"))
		browser.Open(wiki.authorization("prompt", "login", "max_age", "0")).SignIn("lilei", Password).LeavesFor(callback)
		first := wiki.enter(browser)
		authTime := Claims(t, first.Str("id_token")).Get("auth_time").Int()

		for _, demand := range [][]string{{"prompt", "login"}, {"prompt", "select_account"}, {"max_age", "0"}, {"max_age", "30"}} {
			s.Store.Advance(time.Minute)
			wiki.code(browser, "prompt", "none", "max_age", "3600", "id_token_hint", first.Str("id_token"))
			assert.Equal(t, "login_required", failure("prompt", "none", "max_age", "30"))
			earlier := cookieOf(browser, s.URL, "authcenter_session")
			form := browser.Open(wiki.authorization(demand...)).Shows(200, "Password")
			browser.Open(form.URL.Query().Get("next")).Shows(200, "Password")
			code := form.SignIn("lilei", Password).LeavesFor(callback).Get("code")
			later := Claims(t, wiki.exchange(code).Is(200).Str("id_token")).Get("auth_time").Int()
			assert.GreaterOrEqual(t, later, authTime+60)
			authTime = later
			s.With("Cookie", "authcenter_session="+earlier).Get("//home").Is(302)
		}

		theirs := wiki.enter(signedIn(s, "admin", AdminPassword)).Str("id_token")
		assert.Equal(t, "login_required", failure("prompt", "none", "id_token_hint", theirs))
		assert.Equal(t, "login_required", browser.Open(wiki.authorization("id_token_hint", theirs)).SignIn("lilei", Password).LeavesFor(callback).Get("error"))

		// Signing in again kept the first application, and signing out still ends it.
		s.Verify(first.Str("access_token"), "").Is(200)
		browser.Open("/logout").Submit()
		s.Verify(first.Str("access_token"), "").Is(401)
	})
}

func TestIntrospectionAndRevocation(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		lilei := admin.NewUser("lilei")
		wiki, api, foreign := register(admin, nil), register(admin, JSON{"read_users": true}), register(s.NewTenant("acme"), nil)
		payroll := register(admin, JSON{"allowed_role_ids": []string{admin.RoleID("Admin")}})
		browser := signedIn(s, "lilei", Password)
		tokens := wiki.enter(browser)
		access, refresh, service := tokens.Str("access_token"), tokens.Str("refresh_token"), api.serviceToken()

		answer := api.post("introspect", "token", access).Is(200)
		assert.Equal(t, []string{lilei.ID, "lilei", wiki.clientID, "openid profile email", "Bearer"}, answer.Strs("[sub,username,client_id,scope,token_type]"))
		assert.Equal(t, []string{s.URL, wiki.clientID}, answer.Strs("aud"))
		assert.Equal(t, Claims(t, access).Get("exp").Int(), answer.At("exp").Int())
		assert.Equal(t, api.clientID, wiki.post("introspect", "token", service).Str("sub"))
		assert.True(t, wiki.counts(refresh))
		assert.True(t, wiki.counts(lilei.Token))
		assert.False(t, api.counts(refresh))
		assert.False(t, payroll.counts(access))
		assert.False(t, wiki.counts(tokens.Str("id_token")))
		for _, token := range []string{access, refresh, service, lilei.Token, lilei.RefreshToken} {
			assert.False(t, foreign.counts(token))
			refused(t, foreign.post("revoke", "token", token), 400, "invalid_grant")
		}
		assert.True(t, wiki.counts(access))

		renewed := wiki.refresh(refresh).Is(200)
		s.Store.Advance(time.Minute)
		assert.False(t, wiki.counts(refresh))
		for range 2 {
			wiki.post("revoke", "token", renewed.Str("refresh_token")).Is(200)
		}
		assert.False(t, wiki.counts(access))
		tokens = wiki.enter(browser)
		wiki.post("revoke", "token", tokens.Str("access_token")).Is(200)
		refused(t, wiki.refresh(tokens.Str("refresh_token")), 400, "invalid_grant")
		wiki.post("revoke", "token", "nonsense").Is(200)

		kept := api.serviceToken()
		api.post("revoke", "token", service).Is(200)
		s.As(service).Get("/users").Fails(401, "TOKEN_REVOKED")
		assert.True(t, wiki.counts(kept))
		s.Store.Advance(15 * time.Minute)
		assert.False(t, wiki.counts(kept))
	})
}

func TestDeviceGrant(t *testing.T) {
	const grant = "urn:ietf:params:oauth:grant-type:device_code"
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		admin.NewUser("lilei", "Editor")
		fields := JSON{"name": "Terminal", "public": true, "grant_types": []string{grant}, "allowed_role_ids": []string{admin.RoleID("Editor")}}
		cli, other := register(admin, fields), register(admin, fields)
		start := func() *Reply { return cli.post("device_authorization", "scope", "openid").Is(200) }
		poll := func(app *application, code string) *Reply {
			return app.post("token", "grant_type", grant, "device_code", code)
		}

		request := start()
		code, page := request.Str("device_code"), request.Str("verification_uri_complete")
		refused(t, poll(cli, code), 400, "authorization_pending")
		refused(t, poll(cli, code), 400, "slow_down")
		s.Store.Advance(5 * time.Second)
		refused(t, poll(cli, code), 400, "authorization_pending")

		outsider := signedIn(s, "admin", AdminPassword)
		outsider.Open(page).Shows(403, "You do not have access")
		s.NewTenant("acme")
		foreign := visitor.New(t, s.URL)
		foreign.Open("/login?tenant=acme").SignIn("admin", AdminPassword).Shows(200, "You are signed in")
		foreign.Open(page).Shows(200, "Password")

		browser := visitor.New(t, s.URL)
		question := browser.Open(request.Str("verification_uri")).Submit("user_code", "BBBB-BBBB").Shows(404, "This code is wrong").
			Submit("user_code", strings.ToLower(strings.ReplaceAll(request.Str("user_code"), "-", " "))).
			SignIn("lilei", Password).Shows(200, "Sign in to Terminal?", request.Str("user_code"), "127.0.0.1")
		browser.Post("/device", values("user_code", request.Str("user_code"), "answer", "approve")).Shows(403)
		question.Submit("answer", "approve").Shows(200, "Device connected")
		question.Submit("answer", "deny").Shows(404)
		refused(t, poll(other, code), 400, "invalid_grant")
		refused(t, poll(cli, request.Str("user_code")), 400, "invalid_grant")
		raced := AtOnce(10, func(int) *Reply { return poll(cli, code) })
		require.Equal(t, map[int]int{200: 1, 400: 9}, Statuses(raced))
		for _, reply := range raced {
			if reply.Status == 200 {
				assert.Equal(t, "lilei", s.Verify(reply.Str("access_token"), "").Is(200).Str("username"))
			}
		}

		request = start()
		browser.Open(request.Str("verification_uri_complete")).Submit("answer", "deny").Shows(200, "Request refused")
		refused(t, poll(cli, request.Str("device_code")), 400, "access_denied")
		request = start()
		s.Store.Advance(10 * time.Minute)
		browser.Open(request.Str("verification_uri_complete")).Shows(404)
		refused(t, poll(cli, request.Str("device_code")), 400, "expired_token")
	})
}
