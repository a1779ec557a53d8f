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
	tenant *models.Tenant
	roles  []compiledRole
	// places finds a role in roles. Copies share it until a role comes or goes, which keeps a change to one of 10,000 quick.
	places      map[models.ID]int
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
	own         atomic.Pointer[ownPermissions]
}

// ownPermissions are those that a role lists itself. All roles that inherit from it share them.
type ownPermissions struct {
	all []listed
	// byResource has those of each resource, and under * those of every resource.
	byResource map[string][]listed
}

// listed is a permission in a role. It comes from the permission itself, not from the role's copy of it.
type listed struct {
	permission *models.Permission
	scope      models.Scope
}

func (r *compiledRole) ownPermissions() *ownPermissions {
	if own := r.own.Load(); own != nil {
		return own
	}
	own := &ownPermissions{byResource: map[string][]listed{}}
	for _, named := range r.Permissions {
		if permission := r.catalog.permissions[named.PermissionID]; permission != nil {
			held := listed{permission, named.Scope}
			own.all, own.byResource[permission.Resource] = append(own.all, held), append(own.byResource[permission.Resource], held)
		}
	}
	r.own.Store(own)
	return own
}

func (r *compiledRole) flattened() *flatRole { return r.once(&r.flat, false) }

// potential is what the role would hold if it and all its ancestors were active.
func (r *compiledRole) potential() *flatRole { return r.once(&r.whole, true) }

func (r *compiledRole) once(kept *atomic.Pointer[flatRole], withInactive bool) *flatRole {
	if kept.Load() == nil {
		kept.CompareAndSwap(nil, r.catalog.flatten(r, withInactive))
	}
	return kept.Load()
}

// flatRole is an active role with all that it inherits.
type flatRole struct {
	// lineage is the role and its active ancestors, nearest first.
	lineage []*ancestor
}

// ancestor is a role, and the one that inherits from it on the shortest way there.
type ancestor struct {
	*models.Role
	heir *ancestor
	own  *ownPermissions
}

// entry is a permission, and the ancestor that lists it.
type entry struct {
	listed
	in *ancestor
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
	next.roles = make([]compiledRole, len(c.roles), len(c.roles)+len(roles))
	for i := range c.roles {
		next.roles[i].Role, next.roles[i].catalog = c.roles[i].Role, &next
	}
	shared := true
	for id, role := range roles {
		place, known := next.places[id]
		if known {
			next.version.add(&next.roles[place].Meta)
		}
		if shared && known != (role != nil) {
			next.places, shared = make(map[models.ID]int, len(c.places)+len(roles)), false
			maps.Copy(next.places, c.places)
		}
		switch {
		case role != nil && known:
			next.roles[place].Role = role
		case role != nil:
			next.places[id], next.roles = len(next.roles), next.roles[:len(next.roles)+1]
			last := &next.roles[len(next.roles)-1]
			last.Role, last.catalog = role, &next
		case known:
			last := next.roles[len(next.roles)-1].Role
			next.roles[place].Role, next.places[last.ID], next.roles = last, place, next.roles[:len(next.roles)-1]
			delete(next.places, id)
		}
		if role != nil {
			next.version.add(&role.Meta)
			if role.BuiltIn && role.Name == models.RoleUser {
				next.newcomer = id
			}
		}
	}
	return &next
}

// role is nil if there is none.
func (c *catalog) role(id models.ID) *compiledRole {
	if place, known := c.places[id]; known {
		return &c.roles[place]
	}
	return nil
}

// allRoles yields them in no order.
func (c *catalog) allRoles(yield func(*compiledRole) bool) {
	for i := range c.roles {
		if !yield(&c.roles[i]) {
			return
		}
	}
}

// flatten follows the parents of a role. An inactive role passes nothing on, unless
// withInactive asks what the role could come to hold. It ends even if the store has a cycle.
func (c *catalog) flatten(role *compiledRole, withInactive bool) *flatRole {
	flat := &flatRole{}
	seen := map[models.ID]bool{}
	visit := func(role *compiledRole, heir *ancestor) {
		if !seen[role.ID] && (withInactive || role.Status == models.Active) {
			seen[role.ID] = true
			flat.lineage = append(flat.lineage, &ancestor{role.Role, heir, role.ownPermissions()})
		}
	}
	visit(role, nil)
	for i := 0; i < len(flat.lineage); i++ {
		current := flat.lineage[i]
		for _, id := range current.ParentIDs {
			if parent := c.role(id); parent != nil {
				visit(parent, current)
			}
		}
	}
	return flat
}

// unseen yields the entries of the ancestors that are not in seen, and adds those. A shared ancestor so counts once.
func (f *flatRole) unseen(seen map[models.ID]bool) func(yield func(entry) bool) {
	return func(yield func(entry) bool) {
		for _, in := range f.lineage {
			if seen[in.ID] {
				continue
			}
			seen[in.ID] = true
			for _, held := range in.own.all {
				if !yield(entry{held, in}) {
					return
				}
			}
		}
	}
}

// entries yields all that the role holds.
func (f *flatRole) entries(yield func(entry) bool) { f.unseen(map[models.ID]bool{})(yield) }

// covering yields the entries that include a right, those that name its resource first.
func (f *flatRole) covering(right models.Right) func(yield func(entry) bool) {
	return func(yield func(entry) bool) {
		for _, resource := range [2]string{right.Resource, models.Any} {
			for _, in := range f.lineage {
				for _, held := range in.own.byResource[resource] {
					if held.permission.Right().Covers(right) && !yield(entry{held, in}) {
						return
					}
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
