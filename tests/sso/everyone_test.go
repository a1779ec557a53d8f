package sso

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
)

func TestSigningEveryoneOut(t *testing.T) {
	EachStore(t, func(t *testing.T, store *Store) {
		s, other := store.Start(), store.Start()
		admin, foreign, app := s.Admin(), s.NewTenant("acme"), listen(t)
		wiki := register(admin, JSON{"backchannel_logout_uri": app.URL})
		admin.NewRole("Helpdesk", 2, "USER_MANAGE")
		helpdesk := admin.NewUser("helpdesk", "Helpdesk")
		browser := signedIn(s, "helpdesk", Password)
		entered := wiki.enter(browser)
		other.Verify(helpdesk.Token, "").Is(200)

		helpdesk.Delete("/sessions").Fails(403, "PERMISSION_DENIED")
		admin.Delete("/sessions").Is(204)
		fresh := other.Login("helpdesk", Password)
		for _, token := range []string{admin.Token, helpdesk.Token, entered.Str("access_token")} {
			s.Verify(token, "").Fails(401, "TOKEN_REVOKED")
		}
		s.Refresh(helpdesk.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")
		refused(t, wiki.refresh(entered.Str("refresh_token")), 400, "invalid_grant")
		Eventually(t, "the other instance refuses", func() bool { return other.Verify(helpdesk.Token, "").Status == 401 })
		app.await(t, entered)
		assert.Equal(t, []string{fresh.SessionID}, fresh.Get("/me/sessions").Is(200).Strs("items.#.id"))
		foreign.Get("/me").Is(200)

		browser.Open("/home").Shows(200, "Password").SignIn("helpdesk", Password)
		s.Verify(wiki.enter(browser).Str("access_token"), "").Is(200)
		assert.Equal(t, 1, s.Admin().Get("/audit?action=session.end_everyone").Is(200).Int("total"))
	})
}

func TestSessionsDieWithTheTenantsWriteBeforeAnyJobRuns(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin, home := s.Admin(), s.App.DefaultTenant
		_, err := s.App.Store.Tenants.Update(t.Context(), home, home, func(tenant *models.Tenant) error {
			tenant.SessionEpoch++
			return nil
		})
		require.NoError(t, err)
		Eventually(t, "the token is refused", func() bool { return s.Verify(admin.Token, "").Status == 401 })
		s.Refresh(admin.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")
		s.Admin().Get("/me").Is(200)
	})
}
