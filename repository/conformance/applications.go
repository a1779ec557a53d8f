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

// TestOwedLogouts covers the entity, and finding them by owner and by time.
func (s *Suite) TestOwedLogouts() {
	owed, user := s.store.OwedLogouts, models.NewID()
	checkEntities(s, owed, &models.OwedLogout{Meta: s.meta(), UserID: user, ClientID: "wiki", ClientEpoch: "e", Address: "https://a.example/out", DueAt: s.now()},
		func(one *models.OwedLogout) { one.Claimed = true })

	late := &models.OwedLogout{Meta: s.meta(), UserID: user, DueAt: s.now().Add(time.Hour)}
	due := &models.OwedLogout{Meta: s.meta(), UserID: models.NewID(), DueAt: s.now()}
	overdue := &models.OwedLogout{Meta: models.Meta{TenantID: s.other}, UserID: user, DueAt: s.now().Add(-time.Hour)}
	for _, one := range []*models.OwedLogout{late, due, overdue} {
		s.Require().NoError(owed.Create(s.ctx, one))
	}
	s.Equal([]models.ID{overdue.ID, due.ID}, idsOf(must(owed.Due(s.ctx, s.now(), 10))))
	s.Equal([]models.ID{late.ID}, idsOf(must(owed.After(s.ctx, s.tenant, user, "", 10))))
	s.Len(must(owed.After(s.ctx, s.tenant, "", "", 10)), 2)
	all := idsOf(must(owed.After(s.ctx, "", "", "", 10)))
	s.Require().Len(all, 3)
	s.Equal(all[1:2], idsOf(must(owed.After(s.ctx, "", "", all[0], 1))))
}
