package conformance

import (
	"authcenter/models"
)

// TestRoles covers roles.
func (s *Suite) TestRoles() {
	checkEntities(s, s.store.Roles, &models.Role{
		Meta: s.meta(), Name: "R", DisplayName: "角色", Level: 2, Status: models.Active, BuiltIn: true,
		Permissions: []models.RolePermission{{PermissionID: models.NewID(), Name: "P", Resource: "r", Action: "A"}},
	}, func(role *models.Role) { role.Level = 0 })

	low, high := &models.Role{Meta: s.meta(), Name: "Low", Level: 2}, &models.Role{Meta: s.meta(), Name: "High", Level: 10}
	for _, role := range []*models.Role{low, high, {Meta: models.Meta{TenantID: s.other}, Name: "Low"}} {
		s.Require().NoError(s.store.Roles.Create(s.ctx, role))
	}
	s.conflictOn("name", s.store.Roles.Create(s.ctx, &models.Role{Meta: s.meta(), Name: "LOW"}))
	s.Equal(low.ID, must(s.store.Roles.ByName(s.ctx, s.tenant, "low")).ID)
	s.ErrorIs(errOf(s.store.Roles.ByName(s.ctx, s.other, "High")), models.NotFound)
	s.ElementsMatch([]models.ID{low.ID, high.ID}, idsOf(must(s.store.Roles.All(s.ctx, s.tenant))))
	s.Equal([]models.ID{high.ID, low.ID}, idsOf(must(s.store.Roles.List(s.ctx, s.tenant, firstPage)).Items))
}

// TestPermissions covers permissions.
func (s *Suite) TestPermissions() {
	checkEntities(s, s.store.Permissions, &models.Permission{Meta: s.meta(), Name: "P", Resource: "r", Action: "A", Category: "c"},
		func(permission *models.Permission) { permission.Category = "" })

	second, first := &models.Permission{Meta: s.meta(), Name: "b", Category: "x"}, &models.Permission{Meta: s.meta(), Name: "A"}
	for _, permission := range []*models.Permission{second, first, {Meta: models.Meta{TenantID: s.other}, Name: "b", Category: "x"}} {
		s.Require().NoError(s.store.Permissions.Create(s.ctx, permission))
	}
	s.conflictOn("name", s.store.Permissions.Create(s.ctx, &models.Permission{Meta: s.meta(), Name: "B"}))
	s.Len(must(s.store.Permissions.All(s.ctx, s.tenant)), 2)
	s.Equal([]models.ID{first.ID, second.ID}, idsOf(must(s.store.Permissions.List(s.ctx, s.tenant, "", firstPage)).Items))
	s.Equal([]models.ID{second.ID}, idsOf(must(s.store.Permissions.List(s.ctx, s.tenant, "x", firstPage)).Items))
}

// TestTenants covers tenants, whose names are unique in the whole store.
func (s *Suite) TestTenants() {
	named := func(name string) *models.Tenant {
		id := models.NewID()
		return &models.Tenant{Meta: models.Meta{ID: id, TenantID: id}, Name: name, Status: models.Active}
	}
	checkEntities(s, s.store.Tenants, named("gone"), func(tenant *models.Tenant) { tenant.Status = models.Inactive })
	s.Equal(1, s.winners(10, models.Conflict, func(int) error { return s.store.Tenants.Create(s.ctx, named("acme")) }))
	s.Equal("acme", must(s.store.Tenants.ByName(s.ctx, "acme")).Name)
	s.ErrorIs(errOf(s.store.Tenants.ByName(s.ctx, "gone")), models.NotFound)
}

// TestKeySets covers the one key set, which instances race to create.
func (s *Suite) TestKeySets() {
	meta := models.Meta{ID: models.KeySetID, TenantID: models.SystemTenant}
	checkEntities(s, s.store.KeySets, &models.KeySet{Meta: meta, Keys: []models.SigningKey{
		{KID: "k", Use: models.AccessKey, Sealed: []byte{0, 255}, CreatedAt: s.now(), ActivatesAt: s.now(), RetiresAt: new(s.now())},
	}}, func(set *models.KeySet) { set.Keys[0].RetiresAt = nil })
	s.Equal(1, s.winners(10, models.Conflict, func(int) error { return s.store.KeySets.Create(s.ctx, &models.KeySet{Meta: meta}) }))
}
