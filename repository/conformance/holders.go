package conformance

import (
	"fmt"

	"authcenter/models"
	"authcenter/repository"
)

// TestUsersOfACommonRole has so many holders that a store may find them in another way than a few.
func (s *Suite) TestUsersOfACommonRole() {
	role, users := models.NewID(), make([]*models.User, 3100)
	for i := range users {
		users[i] = &models.User{Meta: s.meta(), Username: fmt.Sprintf("user%04d", i), Status: models.Active, Grants: models.Grants{Roles: []models.RoleGrant{{RoleID: role}}}}
	}
	users[0].Roles, users[2].Status = nil, models.Inactive
	s.Empty(must(s.store.Users.CreateEach(s.ctx, users)))
	list := func(tenant models.ID, status models.Status, text string, page int) (int64, []models.ID) {
		found := must(s.store.Users.List(s.ctx, tenant, repository.UserFilter{RoleID: role, Status: status}, repository.ListQuery{Page: page, PageSize: 2, Q: text, Sort: "username"}))
		return found.Total, idsOf(found.Items)
	}
	check := func(wantTotal int64, want ...*models.User) func(int64, []models.ID) {
		return func(total int64, ids []models.ID) {
			s.Equal(wantTotal, total)
			s.ElementsMatch(idsOf(want), ids)
		}
	}
	check(3099, users[1], users[2])(list(s.tenant, "", "", 1))
	check(1, users[2])(list(s.tenant, models.Inactive, "", 1))
	check(9, users[9])(list(s.tenant, "", "user000", 5))
	check(9)(list(s.tenant, "", "user000", 6))
	check(0)(list(s.other, "", "", 1))
}
