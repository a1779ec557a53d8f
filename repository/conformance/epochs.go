package conformance

import (
	"time"

	"authcenter/models"
	"authcenter/repository"
)

// TestSessionsFromBeforeATenantsEpoch covers finding them user by user, and ending only them.
func (s *Suite) TestSessionsFromBeforeATenantsEpoch() {
	const first, second, third = "000000000000000000000011", "000000000000000000000012", "000000000000000000000013"
	for _, session := range []models.Session{
		{UserID: second, TenantEpoch: 1}, {UserID: first}, {UserID: first, TenantEpoch: 2}, {UserID: third, IsRevoked: true},
	} {
		session.Meta, session.ExpiresAt = s.meta(), s.now().Add(time.Hour)
		s.Require().NoError(s.store.Sessions.Create(s.ctx, &session))
	}
	users := func(tenant, after models.ID, limit int) (found []models.ID) {
		for _, session := range must(s.store.Sessions.Outlived(s.ctx, tenant, 2, after, limit)) {
			found = append(found, session.UserID)
		}
		return found
	}
	s.Equal([]models.ID{first, second}, users(s.tenant, "", 10))
	s.Equal([]models.ID{first}, users(s.tenant, "", 1))
	s.Equal([]models.ID{second}, users(s.tenant, first, 10))
	s.Empty(users(s.other, "", 10))
	s.Len(must(s.store.Sessions.Revoke(s.ctx, s.tenant, repository.SessionFilter{UserID: first, BeforeTenantEpoch: 2})), 1)
	s.Equal([]models.ID{second}, users(s.tenant, "", 10))
}
