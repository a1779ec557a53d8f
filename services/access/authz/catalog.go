package authz

import (
	"maps"
	"slices"
	"sync/atomic"

	"authcenter/models"
)

// catalog is a tenant with its roles, permissions and policies, compiled for deciding. It never changes once it is built.
type catalog struct {
	// tenant is nil if there is none, and the rest is then empty.
	tenant      *models.Tenant
	roles       map[models.ID]*compiledRole
	permissions map[models.ID]*models.Permission
	// version stands for the roles and permissions.
	version version
	// newcomer is the built-in role User.
	newcomer models.ID
	// policies are the active ones of stored.
	policies policySet
	stored   []*models.Policy
}

type compiledRole struct {
	*models.Role
	catalog *catalog
	// Worked out on first use, so that a tenant with thousands of roles pays only for those that are held.
	flat, whole atomic.Pointer[flatRole]
}

func (r *compiledRole) flattened() *flatRole { return r.once(&r.flat, false) }

// potential is what the role would hold if it and all its ancestors were active.
func (r *compiledRole) potential() *flatRole { return r.once(&r.whole, true) }

func (r *compiledRole) once(kept *atomic.Pointer[flatRole], withInactive bool) *flatRole {
	if kept.Load() == nil {
		kept.CompareAndSwap(nil, r.catalog.flatten(r.Role, withInactive))
	}
	return kept.Load()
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

// with is a copy of the catalog with some roles and permissions replaced, or removed where they are nil.
func (c *catalog) with(roles map[models.ID]*models.Role, permissions map[models.ID]*models.Permission) *catalog {
	next := *c
	if len(permissions) > 0 {
		next.permissions = make(map[models.ID]*models.Permission, len(c.permissions)+len(permissions))
		maps.Copy(next.permissions, c.permissions)
	}
	for id, permission := range permissions {
		if old := c.permissions[id]; old != nil {
			next.version.add(&old.Meta)
			delete(next.permissions, id)
		}
		if permission != nil {
			next.version.add(&permission.Meta)
			next.permissions[id] = permission
		}
	}
	// One allocation holds them all, which keeps a change to one of 10,000 roles quick.
	compiled := make([]compiledRole, len(c.roles)+len(roles))
	next.roles = make(map[models.ID]*compiledRole, len(compiled))
	keep := func(role *models.Role) {
		slot := &compiled[len(next.roles)]
		slot.Role, slot.catalog, next.roles[role.ID] = role, &next, slot
		if role.BuiltIn && role.Name == models.RoleUser {
			next.newcomer = role.ID
		}
	}
	for id, old := range c.roles {
		if _, replaced := roles[id]; replaced {
			next.version.add(&old.Meta)
		} else {
			keep(old.Role)
		}
	}
	for _, role := range roles {
		if role != nil {
			next.version.add(&role.Meta)
			keep(role)
		}
	}
	return &next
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
