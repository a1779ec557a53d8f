package sso

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"golang.org/x/oauth2"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
)

func TestADeclaredApplicationIsHeldToPKCEAndItsScopes(t *testing.T) {
	EachStore(t, func(t *testing.T, store *Store) {
		settingsFile(store, `applications: [{client_id: wiki, client_secret: a-secret-of-the-wiki, redirect_uris: ["`+callback+`"], require_pkce: true, allowed_scopes: [profile]}]`)
		s := store.Start()
		s.Admin().NewUser("lilei")
		wiki, browser := &application{server: s.Client, clientID: "wiki", secret: "a-secret-of-the-wiki"}, signedIn(s, "lilei", Password)
		assert.Equal(t, "invalid_request", browser.Open(wiki.authorization()).LeavesFor(callback).Get("error"))
		verifier := oauth2.GenerateVerifier()
		code := wiki.code(browser, "code_challenge", oauth2.S256ChallengeFromVerifier(verifier), "code_challenge_method", "S256")
		tokens := wiki.exchange(code, "code_verifier", verifier).Is(200)
		assert.Equal(t, "openid profile", tokens.Str("scope"))
		assert.NotContains(t, Claims(t, tokens.Str("access_token")).Raw, "lilei@example.com")
	})
}
