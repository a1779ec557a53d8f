package authz

import (
	"context"
	"slices"
	"sync"

	"authcenter/models"
)

// catalog is a tenant's roles and permissions, compiled for deciding.
type catalog struct {
	roles       map[models.ID]*compiledRole
	permissions map[models.ID]*models.Permission
	version     version
}

type compiledRole struct {
	*models.Role
	// Worked out on first use, so that a tenant with thousands of roles pays only for those that are held.
	flattened func() *flatRole
	// potential is what the role would hold if it and all its ancestors were active.
	potential func() *flatRole
}

// flatRole is an active role with all that it inherits.
type flatRole struct {
	// lineage is the role and its active ancestors, nearest first.
	lineage []*ancestor
	entries []entry
	// byResource has the entries of each resource, and under * those of every resource.
	byResource map[string][]entry
}

// ancestor is a role, and the one that inherits from it on the shortest way there.
type ancestor struct {
	*models.Role
	heir *ancestor
}

// entry is a permission in a role. It comes from the permission itself, not from the role's copy of it.
type entry struct {
	permission *models.Permission
	scope      models.Scope
	in         *ancestor
}

func (s *Service) loadCatalog(ctx context.Context, tenant, _ models.ID) (*catalog, error) {
	roles, err := s.store.Roles.All(ctx, tenant)
	if err != nil {
		return nil, err
	}
	permissions, err := s.store.Permissions.All(ctx, tenant)
	if err != nil {
		return nil, err
	}
	c := &catalog{roles: make(map[models.ID]*compiledRole, len(roles)), permissions: make(map[models.ID]*models.Permission, len(permissions))}
	for _, permission := range permissions {
		c.permissions[permission.ID] = permission
		c.version.add(&permission.Meta)
	}
	for _, role := range roles {
		c.version.add(&role.Meta)
		c.roles[role.ID] = &compiledRole{
			Role:      role,
			flattened: sync.OnceValue(func() *flatRole { return c.flatten(role, false) }),
			potential: sync.OnceValue(func() *flatRole { return c.flatten(role, true) }),
		}
	}
	return c, nil
}

// flatten follows the parents of a role. An inactive role passes nothing on, unless
// withInactive asks what the role could come to hold. It ends even if the store has a cycle.
func (c *catalog) flatten(role *models.Role, withInactive bool) *flatRole {
	flat := &flatRole{byResource: map[string][]entry{}}
	seen := map[models.ID]bool{}
	visit := func(role *models.Role, heir *ancestor) {
		if !seen[role.ID] && (withInactive || role.Status == models.Active) {
			seen[role.ID] = true
			flat.lineage = append(flat.lineage, &ancestor{role, heir})
		}
	}
	visit(role, nil)
	for i := 0; i < len(flat.lineage); i++ {
		current := flat.lineage[i]
		for _, listed := range current.Permissions {
			if permission := c.permissions[listed.PermissionID]; permission != nil {
				held := entry{permission, listed.Scope, current}
				flat.entries = append(flat.entries, held)
				flat.byResource[permission.Resource] = append(flat.byResource[permission.Resource], held)
			}
		}
		for _, id := range current.ParentIDs {
			if parent := c.roles[id]; parent != nil {
				visit(parent.Role, current)
			}
		}
	}
	return flat
}

// covering yields the entries that include a right, those that name its resource first.
func (f *flatRole) covering(right models.Right) func(yield func(entry) bool) {
	return func(yield func(entry) bool) {
		for _, resource := range [2]string{right.Resource, models.Any} {
			for _, held := range f.byResource[resource] {
				if held.permission.Right().Covers(right) && !yield(held) {
					return
				}
			}
			if resource == models.Any {
				return
			}
		}
	}
}

// path lists the roles from the granted one to this ancestor.
func (a *ancestor) path() []*models.Role {
	var roles []*models.Role
	for ; a != nil; a = a.heir {
		roles = append(roles, a.Role)
	}
	slices.Reverse(roles)
	return roles
}

func (c *catalog) defines(right models.Right) bool {
	for _, permission := range c.permissions {
		if permission.Right().Covers(right) {
			return true
		}
	}
	return false
}
