package authz

import (
	"cmp"
	"maps"
	"slices"

	"authcenter/models"
)

// TenantRoles are all the roles of the subject's tenant, the highest first. They must not be modified.
func (s *Subject) TenantRoles() []*models.Role {
	roles := make([]*models.Role, 0, len(s.catalog.roles))
	for role := range s.catalog.allRoles {
		roles = append(roles, role.Role)
	}
	slices.SortFunc(roles, func(a, b *models.Role) int { return cmp.Or(b.Level-a.Level, cmp.Compare(a.NameKey, b.NameKey)) })
	return roles
}

// TenantPermissions are all the permissions of the subject's tenant, by name. They must not be modified.
func (s *Subject) TenantPermissions() []*models.Permission {
	return slices.SortedFunc(maps.Values(s.catalog.permissions), func(a, b *models.Permission) int { return cmp.Compare(a.NameKey, b.NameKey) })
}

// RoleHolding says how an active role of the subject's tenant comes to give a permission: by listing it,
// by inheriting it, or through a wider one, in that order. Its Permission is nil if the role does not give it.
func (s *Subject) RoleHolding(roleID models.ID, permission *models.Permission) (way Held) {
	role := s.catalog.role(roleID)
	if role == nil {
		return way
	}
	for held := range role.flattened().covering(permission.Right()) {
		if held.permission.ID == permission.ID {
			return Held{Permission: held.permission, Scope: held.scope, in: held.in}
		}
		if way.Permission == nil {
			way = Held{Permission: held.permission, Scope: held.scope, in: held.in}
		}
	}
	return way
}
