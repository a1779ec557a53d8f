package sso

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
)

func lifeOf(t *testing.T, token string) int64 {
	return Claims(t, token).Get("exp").Int() - Claims(t, token).Get("iat").Int()
}

func TestAnApplicationHasItsOwnLifetimeAndAlgorithm(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		usual := register(admin, JSON{"read_users": true})
		algorithms := func() []string { return s.Get("//.well-known/jwks.json").Strs("keys.#.alg") }
		assert.Equal(t, []string{"ES256", "RS256"}, algorithms())
		assert.NotContains(t, admin.Get("/applications/"+usual.id).Is(200).Body, "access_token_")

		own := register(admin, JSON{"read_users": true, "token_redirect": true, "access_token_seconds": 7200, "access_token_algorithm": "RS256"})
		assert.Equal(t, []string{"ES256", "RS256", "RS256"}, algorithms(), "the key is published before it signs")
		browser := signedIn(s, "admin", AdminPassword)
		first := own.enter(browser)
		assert.EqualValues(t, 7200, lifeOf(t, first.Str("id_token")))
		tokens := []string{
			first.Str("access_token"), own.refresh(first.Str("refresh_token")).Str("access_token"), own.serviceToken(),
			browser.Open(plainLogin(callback, "s")).LeavesFor(callback).Get("token"),
		}
		for _, token := range tokens {
			// A session that ends with its token began a moment before it.
			assert.InDelta(t, 7200, lifeOf(t, token), 600)
			assert.Equal(t, "RS256", TokenHeader(t, token).Get("alg").String())
			assert.NotEqual(t, TokenHeader(t, first.Str("id_token")).Get("kid").String(), TokenHeader(t, token).Get("kid").String())
		}
		s.Verify(first.Str("id_token"), "").Fails(401, "INVALID_TOKEN")
		plain := usual.serviceToken()
		assert.Equal(t, []any{int64(900), "ES256"}, []any{lifeOf(t, plain), TokenHeader(t, plain).Get("alg").String()})

		for field, value := range map[string]any{"access_token_seconds": 59, "access_token_algorithm": "HS256"} {
			admin.Put("/applications/"+own.id, JSON{field: value}).Fails(400, "INVALID_PARAMS", field)
		}
		admin.Put("/applications/"+own.id, JSON{"access_token_seconds": 0, "access_token_algorithm": ""}).Is(200)
		assert.EqualValues(t, 900, lifeOf(t, own.serviceToken()))

		s.Store.Advance(time.Hour)
		for _, token := range tokens {
			s.Verify(token, "").Is(200)
		}
		s.Store.Advance(time.Hour)
		s.Verify(tokens[0], "").Fails(401, "TOKEN_EXPIRED")
	})
}

func TestReplacedKeysOutlastEveryApplicationsTokens(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		before := register(admin, JSON{"read_users": true, "access_token_seconds": 7200, "access_token_algorithm": "RS256"})
		earlier := before.serviceToken()
		admin.Post("/keys/rotate", nil).Is(200)
		// The old key still signs when this one comes, with a longer life than the rotation knew of.
		after := register(admin, JSON{"read_users": true, "access_token_seconds": 86400})
		longest := after.serviceToken()

		s.Store.Advance(time.Hour)
		s.Verify(earlier, "").Is(200)
		later := before.serviceToken()
		assert.NotEqual(t, TokenHeader(t, earlier).Get("kid").String(), TokenHeader(t, later).Get("kid").String())
		s.Store.Advance(22 * time.Hour)
		s.Verify(longest, "").Is(200)

		leaked := before.serviceToken()
		s.Admin().Post("/keys/rotate", JSON{"now": true}).Is(200)
		s.Verify(leaked, "").Fails(401, "INVALID_TOKEN")
		s.Verify(before.serviceToken(), "").Is(200)
	})
}

func TestAnApplicationKeepsItsAlgorithmWhenTheDefaultChanges(t *testing.T) {
	EachStore(t, func(t *testing.T, store *Store) {
		s := store.Start()
		robot := register(s.Admin(), JSON{"read_users": true, "access_token_algorithm": "ES256", "access_token_seconds": 86400})
		s.Stop()
		s = store.Start(Settings{"jwt.algorithm": "RS256", "security.session_idle_timeout": "1h"})
		robot.server = s.Client
		for _, token := range AtOnce(5, func(int) string { return robot.serviceToken() }) {
			assert.Equal(t, "ES256", TokenHeader(t, token).Get("alg").String())
			assert.EqualValues(t, 1800, lifeOf(t, token), "the idle timeout still bounds it")
			s.Verify(token, "").Is(200)
		}
		assert.Len(t, s.Get("//.well-known/jwks.json").Strs("keys.#.kid"), 4)
	})
}

func TestTheConsoleSetsAnApplicationsTokensAndKeys(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin, keys := s.Admin(), publicPEM(newKey())
		wiki, browser := register(admin, nil), signedIn(s, "admin", AdminPassword)
		page := browser.Open("/console/admin/applications/"+wiki.id).Shows(200, "oauth2-proxy and Gitea", "Default (ES256)", "Replace secret")
		page.Press("Save", "access_token_seconds", "5").Shows(400, "60")
		page = page.Press("Save", "access_token_seconds", "300", "access_token_algorithm", "RS256", "public_keys", keys, "frontchannel_logout_uri", "https://wiki.example/out").
			Shows(200).Lacks("Replace secret", "OIDC_CLIENT_SECRET")
		page.Press("Save", "name", "Renamed").Shows(200)
		saved := admin.Get("/applications/" + wiki.id)
		assert.Equal(t, []string{"300", "RS256", "https://wiki.example/out"}, saved.Strs("[access_token_seconds,access_token_algorithm,frontchannel_logout_uri]"))
		assert.Contains(t, saved.Str("public_keys"), keys[:90])

		browser.Open("/console/account").Shows(200, "Add or verify yours")
		browser.Open("/console/admin/users/"+admin.ID).Shows(200, "oauth2-proxy and Gitea").
			Press("Save", "email", "admin@example.com", "email_verified", "true", "profile.given_name", "Ada").Shows(200, `value="Ada"`).Lacks("oauth2-proxy")
		browser.Open("/console/admin/applications/"+wiki.id+"?ui_locales=zh-CN").Shows(200, "令牌有效期")
	})
}
