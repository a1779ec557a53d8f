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
	// SignIn is the session that the subject acts through, if any.
	SignIn *models.Session
	// Recovering exempts an Admin from policies and denials, on the routes that lift those.
	Recovering bool
	// Admitted is the question that let the subject into the route that is being served.
	Admitted Request

	catalog  *catalog
	policies policySet
	// implied are rights held outside any role.
	implied []models.Right
	// viewer, if set, is who is told the reasons in place of the subject.
	viewer *Subject
	// rehearsed, if set, takes the decisions in place of the audit record.
	rehearsed *Decision
	// now is when the subject acts, and at when their grants are judged: the same but in At.
	now, at time.Time
}

// At is the subject as it will be once the grants that expire by then have. Its denials stay.
func (s *Subject) At(at time.Time) *Subject {
	later := *s
	later.at = at
	return &later
}

// As is another user of the same tenant at the same moment.
func (s *Subject) As(user *models.User) *Subject {
	return &Subject{User: user, Tenant: s.Tenant, catalog: s.catalog, policies: s.policies, now: s.now, at: s.at}
}

// Again is the question that admitted the subject with a right, to be asked on newer state. If none did, it is about the whole right.
func (s *Subject) Again(right models.Right) Request {
	if s.Admitted.Right == right {
		return s.Admitted
	}
	return Request{Right: right}
}

// ShownTo is the subject as another person asks about them. Reasons then name only what that person may see.
func (s *Subject) ShownTo(viewer *Subject) *Subject {
	shown := *s
	shown.viewer = viewer
	return &shown
}

// granted yields each role grant in force, scoped ones too, with its role.
func (s *Subject) granted(yield func(*models.RoleGrant, *flatRole) bool) {
	for i := range s.User.Roles {
		grant := &s.User.Roles[i]
		if role := s.catalog.role(grant.RoleID); role != nil && grant.InForce(s.at) && !yield(grant, role.flattened()) {
			return
		}
	}
}

// direct yields the permissions of the direct grants in force that have an effect.
func (s *Subject) direct(effect models.Effect) func(yield func(*models.Permission) bool) {
	at := s.at
	if effect == models.Deny {
		at = s.now
	}
	return func(yield func(*models.Permission) bool) {
		for _, grant := range s.User.Permissions {
			permission := s.catalog.permissions[grant.PermissionID]
			if permission != nil && grant.Effect == effect && grant.InForce(at) && !yield(permission) {
				return
			}
		}
	}
}

// Roles are the roles in force everywhere, each followed by those that it inherits from.
func (s *Subject) Roles() []*models.Role { return s.rolesIn(nil) }

func (s *Subject) rolesIn(categories []string) []*models.Role {
	roles := make([]*models.Role, 0, len(s.User.Roles))
	listed := map[*models.Role]bool{}
	for grant, role := range s.granted {
		for _, held := range role.lineage {
			if reaches(grant, categories) && !listed[held.Role] {
				listed[held.Role] = true
				roles = append(roles, held.Role)
			}
		}
	}
	return roles
}

// reaches reports whether a grant counts for a resource that is in or below the given categories.
func reaches(grant *models.RoleGrant, categories []string) bool {
	return grant.CategoryID == "" || slices.Contains(categories, string(grant.CategoryID))
}

// RoleNames are the current names of Roles.
func (s *Subject) RoleNames() []string { return namesOf(s.Roles()) }

func namesOf(roles []*models.Role) []string {
	names := make([]string, len(roles))
	for i, role := range roles {
		names[i] = role.Name
	}
	return names
}

// RoleIDsIn are the roles in force in a category, given with its ancestors.
func (s *Subject) RoleIDsIn(categories []string) map[models.ID]bool {
	ids := map[models.ID]bool{}
	for _, role := range s.rolesIn(categories) {
		ids[role.ID] = true
	}
	return ids
}

// ScopedCategories are the categories in which the subject holds a role of their own.
func (s *Subject) ScopedCategories() []models.ID {
	var categories []models.ID
	for grant := range s.granted {
		if grant.CategoryID != "" && !slices.Contains(categories, grant.CategoryID) {
			categories = append(categories, grant.CategoryID)
		}
	}
	return categories
}

// IsAdmin reports whether the subject holds the built-in Admin role everywhere.
func (s *Subject) IsAdmin() bool { return slices.ContainsFunc(s.Roles(), (*models.Role).IsAdmin) }

// Level is that of the highest of Roles, or 0.
func (s *Subject) Level() int { return levelOf(s.Roles()) }

func levelOf(roles []*models.Role) int {
	level := 0
	for _, role := range roles {
		level = max(level, role.Level)
	}
	return level
}

// Held is a permission and how the subject comes to hold it.
type Held struct {
	*models.Permission
	Scope models.Scope
	// CategoryID is set if it is held only in that category and below.
	CategoryID models.ID
	in         *ancestor
}

// Through lists the roles from the granted one to the one that has the permission. A direct grant has none.
func (h Held) Through() []*models.Role { return h.in.path() }

// Source is "direct", or role:NAME for the granted role.
func (h Held) Source() string {
	if h.in == nil {
		return "direct"
	}
	return "role:" + h.Through()[0].Name
}

// Permissions lists what the subject holds, by name, less what a denial takes away whole.
func (s *Subject) Permissions() []Held {
	all := []Held{}
	for permission := range s.direct(models.Allow) {
		all = append(all, Held{Permission: permission})
	}
	seenIn := map[models.ID]map[models.ID]bool{}
	for grant, role := range s.granted {
		if seenIn[grant.CategoryID] == nil {
			seenIn[grant.CategoryID] = map[models.ID]bool{}
		}
		for held := range role.unseen(seenIn[grant.CategoryID]) {
			all = append(all, Held{held.permission, held.scope, grant.CategoryID, held.in})
		}
	}
	listed := map[Held]bool{}
	all = slices.DeleteFunc(all, func(held Held) bool {
		held.in = nil
		again := listed[held]
		listed[held] = true
		return again || s.denial(held.Right(), models.Right.Covers) != nil
	})
	slices.SortStableFunc(all, func(a, b Held) int { return cmp.Compare(a.NameKey, b.NameKey) })
	return all
}

// Denials are the permissions that the subject is denied now.
func (s *Subject) Denials() []*models.Permission { return slices.Collect(s.direct(models.Deny)) }

// denial finds a denial in force that stands in the given relation to a right.
func (s *Subject) denial(right models.Right, bears func(denied, right models.Right) bool) *models.Permission {
	for denied := range s.direct(models.Deny) {
		if bears(denied.Right(), right) {
			return denied
		}
	}
	return nil
}

// denialOf finds a denial in force that stops a request.
func (s *Subject) denialOf(request Request) *models.Permission {
	for denied := range s.direct(models.Deny) {
		if request.bearsOn(denied.Right()) {
			return denied
		}
	}
	return nil
}

// Rights are what a token may claim, as resource:ACTION, sorted: only what is held
// in every category and on everyone's resources, and that no denial touches.
func (s *Subject) Rights() []string {
	rights := []string{}
	for _, held := range s.Permissions() {
		if held.CategoryID == "" && !held.Scope.Conditional() && s.denial(held.Right(), models.Right.Overlaps) == nil {
			rights = append(rights, held.Right().String())
		}
	}
	for _, right := range s.implied {
		rights = append(rights, right.String())
	}
	slices.Sort(rights)
	return slices.Compact(rights)
}

// holding yields each way in which the subject holds a right, whatever its scope and category.
func (s *Subject) holding(right models.Right) func(yield func(Held) bool) {
	return func(yield func(Held) bool) {
		for permission := range s.direct(models.Allow) {
			if permission.Right().Covers(right) && !yield(Held{Permission: permission}) {
				return
			}
		}
		for grant, role := range s.granted {
			for held := range role.covering(right) {
				if !yield(Held{held.permission, held.scope, grant.CategoryID, held.in}) {
					return
				}
			}
		}
	}
}

// HoldsSomewhere reports whether grants could allow a right on some resource, for the uses
// that a Request has in For. It reads no policy.
func (s *Subject) HoldsSomewhere(right models.Right, uses ...models.Right) bool {
	if !s.active() || s.denialOf(Request{Right: right, For: uses}) != nil {
		return false
	}
	for range s.holding(right) {
		return true
	}
	return slices.Contains(s.implied, right)
}

func (s *Subject) active() bool {
	return s.User.Status == models.Active && s.Tenant.Status == models.Active
}
