package sdk_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	authsdk "authcenter/sdk"
	"authcenter/services/tokens/session"
	"authcenter/tests/harness"
)

func TestTokensWithAnApplicationsOwnLifetimeAndAlgorithm(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		own, config := register(admin, "Orders")
		admin.Put("/applications/"+own, JSON{"access_token_seconds": 86400}).Is(200)
		sdk := following(t, config)
		id, clientID := wiki(admin)
		admin.Put("/applications/"+id, JSON{"access_token_seconds": 86400, "access_token_algorithm": "RS256"}).Is(200)
		stays, leaves := admin.NewUser("stays"), admin.NewUser("leaves")
		kept, ended := delegate(s, stays.Token, clientID), delegate(s, leaves.Token, clientID)
		for _, token := range []string{kept, ended} {
			sdk.comesToKnow(token, read, yes)
		}
		leaves.Post("/auth/logout", nil).Is(204)
		sdk.comesToKnow(ended, "", authsdk.ErrTokenRevoked)

		// The tokens outlive the feed's memory of that logout.
		s.Store.Advance(2 * time.Hour)
		sdk.catchUp(s)
		for _, follower := range []*service{sdk, following(t, config)} {
			assert.Equal(t, authsdk.ErrTokenRevoked, follower.says(ended, read))
			assert.Equal(t, yes, follower.says(kept, read))
		}
	})
}

func TestAnExpiredTokenThatCannotBeRefreshedSaysSo(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		own, config := register(admin, "Orders")
		admin.Put("/applications/"+own, JSON{"access_token_seconds": 86400}).Is(200)
		sdk := following(t, config)
		_, clientID := wiki(admin)
		app, err := s.App.Registry.Active(t.Context(), clientID)
		require.NoError(t, err)
		signIn, err := s.App.Sessions.Authenticate(t.Context(), admin.Token)
		require.NoError(t, err)
		brief, err := s.App.Sessions.Delegate(t.Context(), signIn, session.Delegation{App: app, Brief: true})
		require.NoError(t, err)

		s.Store.Advance(16 * time.Minute)
		for token, advice := range map[string]string{brief.AccessToken: "Sign in again", admin.Token: "Refresh it"} {
			sdk.comesToKnow(token, "", authsdk.ErrTokenExpired)
			_, err := sdk.Authorize(t.Context(), token, need(""))
			assert.ErrorContains(t, err, advice)
		}
	})
}
