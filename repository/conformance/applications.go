package conformance

import (
	"time"

	"authcenter/models"
	"authcenter/repository"
)

// TestApplications covers the entity, and client ids across tenants.
func (s *Suite) TestApplications() {
	apps := s.store.Applications
	checkEntities(s, apps, &models.Application{
		Meta: s.meta(), ClientID: "full", Name: "Full", Status: models.Active, Declared: true, Public: true, TokenRedirect: true, ReadUsers: true,
		Secrets: []models.ClientSecret{{Hash: "a"}, {Hash: "b", ExpiresAt: new(s.now())}}, GrantTypes: models.GrantTypes(), Epoch: "e",
		RedirectURIs: []string{"https://a.example/cb"}, PostLogoutRedirectURIs: []string{"https://a.example/"},
		BackchannelLogoutURI: "https://a.example/out", HomeURL: "https://a.example", AllowedRoleIDs: []models.ID{models.NewID()},
		RoleIDs: []models.ID{models.NewID()}, RevokedTokens: []models.RevokedToken{{TokenID: "t", ExpiresAt: s.now()}},
	}, func(app *models.Application) { app.Name = "Changed" })

	theirs := models.Meta{TenantID: s.other}
	s.Require().NoError(apps.Create(s.ctx, &models.Application{Meta: s.meta(), ClientID: "wiki", Name: "Wiki"}))
	s.conflictOn("client_id", apps.Create(s.ctx, &models.Application{Meta: theirs, ClientID: "wiki"}))
	s.Require().NoError(apps.Create(s.ctx, &models.Application{Meta: theirs, ClientID: "theirs", Name: "Wiki"}))
	s.Len(must(apps.Everywhere(s.ctx)), 2)
	s.EqualValues(1, must(apps.List(s.ctx, s.tenant, repository.ListQuery{Page: 1, PageSize: 10, Q: "WIK"})).Total)
}

// TestOwedLogouts covers which sessions are owed a back-channel logout.
func (s *Suite) TestOwedLogouts() {
	user := models.NewID()
	for _, session := range []models.Session{
		{UserID: user, LogoutOwed: true}, {UserID: user, LogoutOwed: true, IsRevoked: true}, {UserID: user}, {UserID: models.NewID(), LogoutOwed: true},
	} {
		session.Meta, session.ExpiresAt = s.meta(), s.now().Add(time.Hour)
		s.Require().NoError(s.store.Sessions.Create(s.ctx, &session))
	}
	s.Len(must(s.store.Sessions.OwedLogout(s.ctx, s.tenant, user)), 2)
	s.Empty(must(s.store.Sessions.OwedLogout(s.ctx, s.other, user)))
}
