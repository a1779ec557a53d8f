package sso

import (
	"encoding/base64"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"golang.org/x/oauth2"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
	"authcenter/tests/visitor"
)

func TestOnlyCredentialsAreRefusedInAURL(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		wiki := register(s.Admin(), JSON{"read_users": true})
		access := wiki.enter(signedIn(s, "admin", AdminPassword)).Str("access_token")
		s.As(access).Get("//oauth/userinfo?schema=openid").Is(200)
		s.Get("//.well-known/openid-configuration?p=1").Is(200)
		wiki.post("introspect?trace=1", "token", access).Is(200)
		assert.False(t, wiki.post("token?scope=ignored", "grant_type", "client_credentials").Is(200).At("scope").Exists())

		refused(t, s.As(access).Get("//oauth/userinfo?access_token="+access), 400, "invalid_request")
		for name := range strings.FieldsSeq("client_secret client_assertion code code_verifier device_code refresh_token token") {
			refused(t, wiki.post("token?"+name+"=x;y", "grant_type", "client_credentials"), 400, "invalid_request")
		}
	})
}

func TestCredentialsSentTwiceMustAgree(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		wiki := register(s.Admin(), JSON{"grant_types": []string{"authorization_code", "refresh_token", "client_credentials", "urn:ietf:params:oauth:grant-type:device_code"}})
		browser := signedIn(s, "admin", AdminPassword)
		wiki.server = wiki.server.With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(wiki.clientID+":"+wiki.secret)))
		tokens := wiki.refresh(wiki.enter(browser).Str("refresh_token")).Is(200)
		wiki.serviceToken()
		wiki.post("device_authorization").Is(200)
		assert.True(t, wiki.counts(tokens.Str("access_token")))

		for _, differing := range [][]string{{"client_secret", "another"}, {"client_id", "another"}} {
			refused(t, wiki.exchange(wiki.code(browser), differing...), 400, "invalid_request")
			refused(t, wiki.post("token", append(differing, "grant_type", "client_credentials")...), 400, "invalid_request")
			refused(t, wiki.post("revoke", append(differing, "token", tokens.Str("access_token"))...), 400, "invalid_request")
		}
		wiki.post("revoke", "token", tokens.Str("access_token")).Is(200)
		assert.False(t, wiki.counts(tokens.Str("access_token")))
	})
}

func TestBadInputGetsTheErrorThatItsRFCNames(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		wiki, browser := register(admin, JSON{"read_users": true}), signedIn(s, "admin", AdminPassword)
		tokens := wiki.enter(browser)
		basic := s.With("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(wiki.clientID+":"+wiki.secret)))
		refused(t, basic.Post("//oauth/token", JSON{"grant_type": "client_credentials"}), 400, "invalid_request")
		assert.Contains(t, s.Post("//oauth/token", JSON{"client_id": wiki.clientID, "client_secret": wiki.secret}).Is(401).Body, "x-www-form-urlencoded")
		refused(t, postForm(s.Client, "token", "client_id=%zz"), 400, "invalid_request")
		refused(t, wiki.post("token", "grant_type", "client_credentials", "scope", `a"b`), 400, "invalid_scope")
		refused(t, wiki.refresh(tokens.Str("refresh_token"), "scope", `a"b`), 400, "invalid_scope")
		refused(t, postForm(s.As(admin.Token), "userinfo", "access_token="+tokens.Str("access_token")), 400, "invalid_request")
		refused(t, s.With("Authorization", "Basic !").Post("//oauth/token", nil), 401, "invalid_client")
		assert.Equal(t, "registration_not_supported", browser.Open(wiki.authorization("registration", "{}")).LeavesFor(callback).Get("error"))
	})
}

func TestEmptyParametersAreAbsentAndSemicolonsAreText(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		wiki, browser := register(s.Admin(), JSON{"token_redirect": true}), visitor.New(t, s.URL)
		request := wiki.authorization("state", "") + "&state=a;b&client_id="
		answer := browser.Open(request).SignIn("admin", AdminPassword).LeavesFor(callback)
		assert.Equal(t, "a;b", answer.Get("state"))
		wiki.exchange(answer.Get("code"), "client_assertion", "", "client_assertion_type", "", "code_verifier", "").Is(200)
		assert.Equal(t, "a;b", browser.Open("/login?redirect_uri="+callback+"&state=a;b").LeavesFor(callback).Get("state"))

		_, form, _ := strings.Cut(request, "?")
		assert.Contains(t, postForm(s.Client, "authorize", form).Is(303).Header.Get("Location"), "state=a%3Bb")
		postForm(s.Client, "revoke", "token=a;b&client_id="+wiki.clientID+"&client_secret="+wiki.secret).Is(200)
	})
}

func TestAReplySaysWhatWasGranted(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		wiki, browser := register(admin, JSON{"read_users": true}), signedIn(s, "admin", AdminPassword)
		nothing := wiki.exchange(wiki.code(browser, "scope", "invoices:read")).Is(200)
		assert.Equal(t, `""`, nothing.At("scope").Raw)
		assert.Equal(t, `""`, wiki.refresh(nothing.Str("refresh_token"), "scope", "invoices:read").Is(200).At("scope").Raw)
		assert.Equal(t, `""`, wiki.post("token", "grant_type", "client_credentials", "scope", "invoices:read").Is(200).At("scope").Raw)
		assert.Equal(t, `["access_token","token_type","expires_in"]`, wiki.post("token", "grant_type", "client_credentials").Is(200).At("@keys").Raw)

		tokens := wiki.enter(browser)
		admin.Put("/applications/"+wiki.id, JSON{"allowed_scopes": []string{"profile"}}).Is(200)
		assert.Equal(t, "openid profile", wiki.post("introspect", "token", tokens.Str("access_token")).Str("scope"))
		assert.Equal(t, "openid profile", Claims(t, wiki.refresh(tokens.Str("refresh_token")).Str("access_token")).Get("scope").String())
	})
}

func TestFormPostCarriesCodesAndErrors(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		wiki, browser := register(s.Admin(), nil), visitor.New(t, s.URL)
		const state = `"><script>&`
		posted := func(page *visitor.Page) *visitor.Page {
			page.Shows(200, `method="post" action="`+callback+`"`)
			assert.NotContains(t, page.Body, state)
			assert.Equal(t, []string{state, s.URL, "no-store"}, []string{page.Value("state"), page.Value("iss"), page.Header.Get("Cache-Control")})
			return page
		}
		ask := func(pairs ...string) *visitor.Page {
			return browser.Open(wiki.authorization(append(pairs, "response_mode", "form_post", "state", state)...))
		}
		assert.Equal(t, "login_required", posted(ask("prompt", "none")).Value("error"))
		assert.Equal(t, "unsupported_response_type", posted(ask("response_type", "id_token")).Value("error"))
		ask("redirect_uri", "https://evil.example").Shows(400).Lacks("evil.example/")
		wiki.exchange(posted(ask().SignIn("admin", AdminPassword)).Value("code")).Is(200)
		ask("ui_locales", "zh-CN").Shows(200, "正在返回应用")
	})
}

func TestAnAppsOwnSchemeNeedsPKCE(t *testing.T) {
	const native = "app.example:///callback"
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		wiki, browser := register(admin, JSON{"redirect_uris": []string{callback, native}}), signedIn(s, "admin", AdminPassword)
		wiki.enter(browser)
		answer := func(pairs ...string) url.Values {
			return browser.Open(wiki.authorization(append(pairs, "redirect_uri", native)...)).LeavesFor(native)
		}
		verifier := oauth2.GenerateVerifier()
		pkce := []string{"code_challenge", oauth2.S256ChallengeFromVerifier(verifier), "code_challenge_method", "S256"}
		assert.Equal(t, "invalid_request", answer().Get("error"))
		assert.Equal(t, "invalid_request", answer(append(pkce, "response_mode", "form_post")...).Get("error"))
		code := answer(pkce...).Get("code")
		refused(t, wiki.exchange(code, "redirect_uri", native), 400, "invalid_grant")
		wiki.exchange(code, "redirect_uri", native, "code_verifier", verifier).Is(200)
		admin.Put("/applications/"+wiki.id, JSON{"token_redirect": true}).Fails(400, "INVALID_PARAMS", "redirect_uris")
	})
}

func TestPublicDocumentsAreFoundAndReadFromAnywhere(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		stranger := s.With("Origin", "https://stranger.example")
		for _, path := range []string{
			"/auth/.well-known/openid-configuration", "/auth/.well-known/jwks.json", "/auth/.well-known/oauth-authorization-server",
			"/.well-known/oauth-authorization-server/auth", "/.well-known/authzen-configuration/auth",
		} {
			header := stranger.Get("/" + path).Is(200).Header
			assert.Equal(t, []string{"*", ""}, []string{header.Get("Access-Control-Allow-Origin"), header.Get("Access-Control-Allow-Credentials")}, path)
		}
		preflight := stranger.With("Access-Control-Request-Method", "GET").Do(http.MethodOptions, "//.well-known/jwks.json", nil)
		assert.Equal(t, "*", preflight.Is(204).Header.Get("Access-Control-Allow-Origin"))
		assert.Equal(t, "https://id.example/auth", s.Get("//.well-known/oauth-authorization-server/auth").Str("issuer"))
		s.Get("//.well-known/authzen-configuration/other").Is(404)
		assert.Empty(t, stranger.Get("/auth/methods").Is(200).Header.Get("Access-Control-Allow-Origin"))
	}, Settings{"server.public_url": "https://id.example/auth"})
}

func TestAuthZENEchoesAnyRequestID(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		question := JSON{"subject": JSON{"type": "user", "id": admin.ID}, "action": JSON{"name": "READ"}, "resource": JSON{"type": "knowledge", "id": "1"}}
		echo := func(caller *Client, id string, status int) string {
			return caller.With("X-Request-ID", id).Post("//access/v1/evaluation", question).Is(status).Header.Get("X-Request-ID")
		}
		assert.Equal(t, "req/1", echo(admin.Client, "req/1", 200))
		assert.Equal(t, `req "2"`, echo(s.Client, `req "2"`, 401))
		assert.Len(t, echo(admin.Client, strings.Repeat("/", 1025), 200), 24)
		assert.NotContains(t, s.Log.String(), "req/1")
	})
}

func TestAnExpiredTokenSaysWhatCanBeDone(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		wiki, once := register(admin, JSON{"token_redirect": true, "read_users": true}), register(admin, JSON{"grant_types": []string{"authorization_code"}})
		browser := signedIn(s, "admin", AdminPassword)
		advice := map[string]string{
			browser.Open(plainLogin(callback, "s")).LeavesFor(callback).Get("token"): "Sign in again",
			once.enter(browser).Str("access_token"):                                  "Sign in again",
			wiki.enter(browser).Str("access_token"):                                  "Refresh it",
			admin.Token:                                                              "Refresh it",
			wiki.serviceToken():                                                      "Get a new one",
		}
		s.Store.Advance(16 * time.Minute)
		for token, want := range advice {
			assert.Contains(t, s.Verify(token, "").Fails(401, "TOKEN_EXPIRED").Body, want)
		}
	})
}
