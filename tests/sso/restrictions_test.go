package sso

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/oauth2"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
)

func TestAConfidentialApplicationCanBeMadeToUsePKCE(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		wiki, browser := register(admin, nil), signedIn(s, "admin", AdminPassword)
		path := "/applications/" + wiki.id
		wiki.enter(browser)
		admin.Put(path, JSON{"require_pkce": true}).Is(200)
		assert.True(t, admin.Put(path, JSON{"name": "Team wiki"}).Is(200).At("require_pkce").Bool())
		admin.Put(path, JSON{"token_redirect": true}).Fails(400, "INVALID_PARAMS", "require_pkce")

		answer := browser.Open(wiki.authorization()).LeavesFor(callback)
		assert.Equal(t, "invalid_request", answer.Get("error"))
		assert.Empty(t, answer.Get("code"))
		verifier := oauth2.GenerateVerifier()
		code := wiki.code(browser, "code_challenge", oauth2.S256ChallengeFromVerifier(verifier), "code_challenge_method", "S256")
		refused(t, wiki.exchange(code), 400, "invalid_grant")
		refused(t, wiki.exchange(code, "code_verifier", verifier, "client_secret", ""), 401, "invalid_client")
		wiki.exchange(code, "code_verifier", verifier).Is(200)

		admin.Put(path, JSON{"require_pkce": false}).Is(200)
		wiki.enter(browser)
	})
}

func TestAnApplicationGetsOnlyItsAllowedScopes(t *testing.T) {
	const everything, device = "openid profile email phone", "urn:ietf:params:oauth:grant-type:device_code"
	const name, email, phone = "Li Lei", "lilei@example.com", "+8613800138000"
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		lilei := admin.NewUser("lilei")
		admin.Put("/users/"+lilei.ID, JSON{"phone": phone, "profile": JSON{"name": name}}).Is(200)
		wiki, open := register(admin, JSON{"grant_types": []string{"authorization_code", "refresh_token", device}}), register(admin, nil)
		browser := signedIn(s, "lilei", Password)
		limit := func(scopes ...string) *Reply {
			return admin.Put("/applications/"+wiki.id, JSON{"allowed_scopes": append([]string{}, scopes...)})
		}
		// told is all that the holder of an access token can learn of its user.
		told := func(tokens *Reply) string {
			access := tokens.Is(200).Str("access_token")
			return s.As(access).Get("//oauth/userinfo").Is(200).Body + s.As(access).Get("/me").Is(200).Body +
				s.Verify(access, "").Is(200).Body + wiki.post("introspect", "token", access).Body + open.post("introspect", "token", access).Body
		}
		limit("email", "address").Fails(400, "INVALID_PARAMS", "allowed_scopes")

		earlier := wiki.exchange(wiki.code(browser, "scope", everything))
		for scope, opens := range map[string]string{"openid": "", "profile": name, "email": email, "phone": phone} {
			assert.Equal(t, []string{scope}, limit(scope).Is(200).Strs("allowed_scopes"))
			tokens := wiki.exchange(wiki.code(browser, "scope", everything))
			earlier = wiki.refresh(earlier.Str("refresh_token"), "scope", everything).Is(200)
			request := wiki.post("device_authorization", "scope", everything).Is(200)
			browser.Open(request.Str("verification_uri_complete")).Submit("answer", "approve").Shows(200)
			for _, given := range []*Reply{tokens, earlier, wiki.post("token", "grant_type", device, "device_code", request.Str("device_code"))} {
				assert.Regexp(t, "^(openid )?"+scope+"$", given.Str("scope"))
				for _, text := range []string{told(given), Claims(t, given.Str("id_token")).Raw} {
					assert.Contains(t, text, lilei.ID)
					for _, value := range []string{name, email, phone} {
						assert.Equal(t, value == opens, strings.Contains(text, value), "%s with %s: %s", value, scope, text)
					}
				}
			}
		}

		// Asking for no scope, or about someone else's token, is no way around it.
		limit("openid").Is(200)
		unscoped := told(wiki.exchange(wiki.code(browser, "scope", "")))
		assert.NotContains(t, unscoped, email)
		assert.NotContains(t, unscoped, name)
		assert.True(t, wiki.counts(lilei.Token))
		assert.NotContains(t, wiki.post("introspect", "token", lilei.Token).Body, email)
		assert.Equal(t, email, lilei.Get("/me").Is(200).Str("email"))
		assert.Contains(t, told(open.enter(browser)), email)

		limit().Is(200)
		assert.Equal(t, everything, wiki.exchange(wiki.code(browser, "scope", everything)).Str("scope"))
	})
}
