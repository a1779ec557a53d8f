package authz

import (
	"cmp"
	"slices"
	"time"

	"authcenter/models"
)

// Subject is a user as they are at one moment. It is good for one request.
type Subject struct {
	User   *models.User
	Tenant *models.Tenant
	// Application is set if the subject is an application acting for itself. User is then a stand-in that is not stored.
	Application bool
	catalog     *catalog
	// implied are rights held outside any role.
	implied []models.Right
	at      time.Time
}

// At is the subject as it will be once the grants that expire by then have.
func (s *Subject) At(at time.Time) *Subject {
	later := *s
	later.at = at
	return &later
}

// As is another user of the same tenant at the same moment.
func (s *Subject) As(user *models.User) *Subject {
	return &Subject{User: user, Tenant: s.Tenant, catalog: s.catalog, at: s.at}
}

// roles yields the active roles that the subject holds.
func (s *Subject) roles(yield func(*compiledRole) bool) {
	for _, grant := range s.User.Roles {
		role := s.catalog.roles[grant.RoleID]
		if role != nil && role.Status == models.Active && grant.InForce(s.at) && !yield(role) {
			return
		}
	}
}

// Roles are the roles in force, in the order of granting.
func (s *Subject) Roles() []*models.Role {
	roles := []*models.Role{}
	for role := range s.roles {
		roles = append(roles, role.Role)
	}
	return roles
}

// RoleNames are the current names of Roles.
func (s *Subject) RoleNames() []string {
	names := make([]string, 0, len(s.User.Roles))
	for role := range s.roles {
		names = append(names, role.Name)
	}
	return names
}

// IsAdmin reports whether the subject holds the built-in Admin role.
func (s *Subject) IsAdmin() bool {
	for role := range s.roles {
		if role.IsAdmin() {
			return true
		}
	}
	return false
}

// Level is that of the subject's highest role, or 0.
func (s *Subject) Level() int {
	level := 0
	for role := range s.roles {
		level = max(level, role.Level)
	}
	return level
}

// Held is a permission and where it comes from.
type Held struct {
	*models.Permission
	// Source is role:NAME.
	Source string
}

// Permissions lists each permission that the subject holds once, by name.
func (s *Subject) Permissions() []Held {
	held, listed := []Held{}, map[models.ID]bool{}
	for role := range s.roles {
		for _, permission := range role.permissions {
			if !listed[permission.ID] {
				listed[permission.ID] = true
				held = append(held, Held{permission, "role:" + role.Name})
			}
		}
	}
	slices.SortFunc(held, func(a, b Held) int { return cmp.Compare(a.NameKey, b.NameKey) })
	return held
}

// Rights are the subject's permissions as resource:ACTION, sorted.
func (s *Subject) Rights() []string {
	rights := []string{}
	for _, held := range s.Permissions() {
		rights = append(rights, held.Right().String())
	}
	for _, right := range s.implied {
		rights = append(rights, right.String())
	}
	slices.Sort(rights)
	return slices.Compact(rights)
}

// grantOf finds a role and permission by which the subject holds a right.
func (s *Subject) grantOf(right models.Right) (*models.Role, *models.Permission) {
	for role := range s.roles {
		if permission := role.covering(right); permission != nil {
			return role.Role, permission
		}
	}
	return nil, nil
}
