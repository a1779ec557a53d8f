package conformance

import (
	"fmt"

	"authcenter/models"
	"authcenter/repository"
)

// TestPolicies covers policies.
func (s *Suite) TestPolicies() {
	checkEntities(s, s.store.Policies, &models.Policy{Meta: s.meta(), Name: "P", Effect: models.Deny, Resource: "*", Action: "*", Condition: "true", Status: models.Active},
		func(policy *models.Policy) { policy.Status = models.Inactive })
	s.Require().NoError(s.store.Policies.Create(s.ctx, &models.Policy{Meta: s.meta(), Name: "Hours"}))
	s.conflictOn("name", s.store.Policies.Create(s.ctx, &models.Policy{Meta: s.meta(), Name: "HOURS"}))
	s.Len(must(s.store.Policies.List(s.ctx, s.tenant, firstPage)).Items, 1)
	s.Empty(must(s.store.Policies.All(s.ctx, s.other)))
}

// TestWalkingAndPurgingATenant shows that neither touches another tenant.
func (s *Suite) TestWalkingAndPurgingATenant() {
	var ids []models.ID
	for i := range 5 {
		ids = append(ids, s.addUser(models.User{Meta: models.Meta{ID: models.ID(fmt.Sprintf("%024d", i+1))}, Username: fmt.Sprint("user", i)}).ID)
	}
	s.addUser(models.User{Meta: models.Meta{TenantID: s.other}, Username: "other"})
	s.Equal(ids[:3], idsOf(must(s.store.Users.After(s.ctx, s.tenant, "", 3))))
	s.Equal(ids[3:], idsOf(must(s.store.Users.After(s.ctx, s.tenant, ids[2], 3))))
	s.EqualValues(5, must(s.store.Users.Count(s.ctx, s.tenant)))

	session := s.addSession(models.Session{UserID: ids[0]})
	s.Require().NoError(s.store.Audit.Append(s.ctx, []*models.AuditEvent{{Meta: models.Meta{ID: models.NewID(), TenantID: s.tenant}}}))
	s.Require().NoError(s.store.Tenants.Purge(s.ctx, s.tenant))
	s.Zero(must(s.store.Users.Count(s.ctx, s.tenant)))
	s.ErrorIs(errOf(s.store.Sessions.Get(s.ctx, s.tenant, session.ID)), models.NotFound)
	s.EqualValues(1, must(s.store.Users.Count(s.ctx, s.other)))
	s.Len(must(s.store.Audit.List(s.ctx, s.tenant, repository.AuditFilter{}, firstPage)).Items, 1)
}
