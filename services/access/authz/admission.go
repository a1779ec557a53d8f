package authz

import (
	"context"
	"slices"

	"authcenter/models"
)

// Admission to a restricted category, an application or a site is a right like any other.

// AdmittedTo reports whether the subject passes the restrictions of a category and of all its ancestors. An Admin passes all.
func (s *Subject) AdmittedTo(tree *models.CategoryTree, category *models.Category) bool {
	if category == nil {
		return true
	}
	return s.Passes(category.RoleIDs, category) &&
		!slices.ContainsFunc(category.AncestorIDs, func(id models.ID) bool { return !s.Passes(tree.Get(id).RoleIDs, category) })
}

// Passes reports whether the subject, in a category, passes one restriction.
func (s *Subject) Passes(allowed []models.ID, category *models.Category) bool {
	if len(allowed) == 0 {
		return true
	}
	for grant, role := range s.granted {
		if grant.CategoryID != "" && grant.CategoryID != category.ID && !slices.Contains(category.AncestorIDs, grant.CategoryID) {
			continue
		}
		for _, held := range role.lineage {
			if slices.Contains(allowed, held.ID) || held.IsAdmin() && grant.CategoryID == "" {
				return true
			}
		}
	}
	return false
}

// MayEnter reports whether the subject is of an application's tenant, and has a role that may enter it.
func (s *Subject) MayEnter(app *models.Application) bool {
	return app.TenantID == s.Tenant.ID && (len(app.AllowedRoleIDs) == 0 ||
		slices.ContainsFunc(s.Roles(), func(role *models.Role) bool { return slices.Contains(app.AllowedRoleIDs, role.ID) }))
}

// Gates are a tenant's restricted categories and applications.
type Gates struct {
	tree         *models.CategoryTree
	restricted   []*models.Category
	applications map[models.ID][]*models.Application
	// empowered are the applications that hold roles themselves.
	empowered []*models.Application
	// listed are the roles that some category is restricted to.
	listed map[models.ID]bool
}

// NewGates indexes them by role.
func NewGates(tree *models.CategoryTree, apps []*models.Application) *Gates {
	gates := &Gates{tree: tree, applications: map[models.ID][]*models.Application{}, listed: map[models.ID]bool{}}
	for _, category := range tree.Ordered {
		if len(category.RoleIDs) > 0 {
			gates.restricted = append(gates.restricted, category)
		}
		for _, role := range category.RoleIDs {
			gates.listed[role] = true
		}
	}
	for _, app := range apps {
		if len(app.RoleIDs) > 0 {
			gates.empowered = append(gates.empowered, app)
		}
		for _, role := range app.AllowedRoleIDs {
			gates.applications[role] = append(gates.applications[role], app)
		}
	}
	return gates
}

// Setting is a setting that names roles or a right.
type Setting struct {
	Key   string
	Roles []string
	Right *models.Right
	// AdmitsTo, if set, is the application or site that one of Roles lets a person into.
	AdmitsTo string
}

func (s Setting) names(role *models.Role) bool {
	return slices.ContainsFunc(s.Roles, func(name string) bool { return models.Fold(name) == role.NameKey })
}

func (s Setting) admits(subject *Subject) bool { return slices.ContainsFunc(subject.Roles(), s.names) }

func notAdmittedTo(category *models.Category) error {
	return lacking("category_closed", "you are not admitted to category %s yourself", category.Path)
}

func mayNotEnter(name string) error {
	return lacking("application_closed", "you may not enter %s yourself", name)
}

// weighAdmission checks wherever the roles that the person has joined let them in.
func (m moment) weighAdmission(ctx context.Context, a *Authority, joined []*models.Role) error {
	if len(joined) == 0 {
		return nil
	}
	gates, err := a.around.Gates(ctx)
	if err != nil {
		return err
	}
	exceeds := func(admits func(*Subject) bool) bool {
		return admits(m.after) && !admits(m.before) && !admits(m.caller)
	}
	if slices.ContainsFunc(joined, func(role *models.Role) bool { return gates.listed[role.ID] }) {
		// Admission can differ from the parent's only where there is a restriction or a grant.
		categories := slices.Clone(gates.restricted)
		for _, id := range scopedCategories(m.after) {
			categories = append(categories, gates.tree.Get(id))
		}
		for _, category := range categories {
			if exceeds(func(s *Subject) bool { return s.AdmittedTo(gates.tree, category) }) {
				return notAdmittedTo(category)
			}
		}
	}
	for _, role := range joined {
		for _, app := range gates.applications[role.ID] {
			if !m.after.Application && exceeds(func(s *Subject) bool { return s.MayEnter(app) }) {
				return mayNotEnter(app.Name)
			}
		}
	}
	for _, setting := range a.settings() {
		if setting.AdmitsTo != "" && exceeds(setting.admits) {
			return mayNotEnter(setting.AdmitsTo)
		}
	}
	return nil
}

func (a *Authority) settings() []Setting { return a.around.Settings(a.caller.Tenant.Name) }
