package sso

import (
	"testing"

	"github.com/stretchr/testify/require"

	"authcenter/models"
	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
)

func TestACodeDiesWhenASignInIsDemanded(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		app, li := register(admin, nil), admin.NewUser("li")
		code := app.code(signedIn(s, "li", Password))
		require.NoError(t, s.App.Sessions.DemandSignIn(t.Context(), s.App.DefaultTenant, models.ID(li.ID)))
		refused(t, app.exchange(code), 400, "invalid_grant")
	})
}
