package authz

import (
	"context"
	"slices"

	"authcenter/models"
)

// RoleChange is a change to a role, and so to everyone who holds it.
type RoleChange struct{ Before, After *models.Role }

func (RoleChange) needs() models.Right { return models.ManageRoles }

func (c RoleChange) approve(ctx context.Context, a *Authority) error {
	if c.Before != nil {
		if err := a.outranks(c.Before); err != nil {
			return err
		}
	}
	if err := c.keepBuiltIn(a); err != nil {
		return err
	}
	if err := c.checkParents(a); err != nil {
		return err
	}
	if err := c.weigh(ctx, a); err != nil {
		return err
	}
	switch {
	case c.After == nil:
		return a.roleDependants(c.Before).refusal("role_needed", "Role "+c.Before.Name+" cannot be deleted", c.Before.Name)
	case c.Before != nil && c.Before.Name != c.After.Name:
		_, err := a.Carried(c.Before, c.After.Name)
		return err
	}
	return nil
}

// outranks guards any change to a role. A role ranks as high as its highest ancestor.
func (a *Authority) outranks(role *models.Role) error {
	if a.unbounded || a.caller.IsAdmin() {
		return nil
	}
	level := a.caller.Level()
	if slices.ContainsFunc(a.caller.catalog.role(role.ID).potential().lineage, func(each *ancestor) bool { return each.IsAdmin() || each.Level > level }) {
		return roleAbove(role)
	}
	return nil
}

func (c RoleChange) keepBuiltIn(a *Authority) error {
	before, after := c.Before, c.After
	switch {
	case before == nil || !before.BuiltIn:
		return nil
	case after == nil:
		return models.Conflict.New("A built-in role cannot be deleted.")
	case before.IsAdmin() && after.Status != models.Active:
		return models.LastAdmin.New("The Admin role cannot be made inactive.")
	case before.Name != after.Name:
		return fixed("name", "role")
	case before.Level != after.Level:
		return fixed("level", "role")
	}
	for _, listed := range before.Permissions {
		permission := a.caller.catalog.permissions[listed.PermissionID]
		if !before.IsAdmin() || permission == nil || !permission.BuiltIn || !slices.Contains(models.AdminRights(), permission.Right()) {
			continue
		}
		kept := slices.IndexFunc(after.Permissions, func(p models.RolePermission) bool { return p.PermissionID == permission.ID })
		if kept < 0 {
			return models.LastAdmin.New("The Admin role cannot lose %s.", permission.Name)
		} else if after.Permissions[kept].Scope.Conditional() {
			return models.LastAdmin.New("The Admin role needs %s without a scope.", permission.Name)
		}
	}
	return nil
}

func fixed(field, noun string) error {
	return models.Conflict.Field(field, "cannot be changed on this built-in %s", noun)
}

func (c RoleChange) checkParents(a *Authority) error {
	if c.After == nil {
		return nil
	}
	for _, id := range c.After.ParentIDs {
		parent := a.caller.catalog.role(id)
		switch {
		case c.Before != nil && slices.Contains(c.Before.ParentIDs, id):
		case parent == nil:
			return models.InvalidParams.Field("parent_ids", "there is no role %s", id)
		case slices.ContainsFunc(parent.potential().lineage, func(each *ancestor) bool { return each.ID == c.After.ID }):
			return models.Conflict.Field("parent_ids", "would make a cycle: %s is this role, or inherits from it", parent.Name)
		}
	}
	return nil
}

// rewires reports whether the change bears on which roles people count as holding, or on their level.
func (c RoleChange) rewires() bool {
	return c.Before == nil || c.After == nil || c.Before.Status != c.After.Status || c.Before.Level != c.After.Level ||
		!slices.Equal(c.Before.ParentIDs, c.After.ParentIDs)
}

func (c RoleChange) added() []models.RolePermission {
	return slices.DeleteFunc(slices.Clone(c.After.Permissions), func(listed models.RolePermission) bool {
		return slices.ContainsFunc(c.Before.Permissions, func(had models.RolePermission) bool {
			return had.PermissionID == listed.PermissionID && had.Scope == listed.Scope
		})
	})
}

// weigh asks first what someone like the caller would gain by the role, so that even a role that
// nobody holds has no more than its maker. Then it asks about the real holders, if they could differ.
func (c RoleChange) weigh(ctx context.Context, a *Authority) error {
	if a.unbounded || !c.rewires() && len(c.added()) == 0 {
		return nil
	}
	id, changed := c.asWeighed()
	if changed != nil && !a.caller.IsAdmin() && changed.Level > a.caller.Level() {
		return lacking("level_above", "level %d is above your own", changed.Level)
	}
	rules := a.caller.catalog.with(map[models.ID]*models.Role{id: changed}, nil)
	gainOf := func(holder *Subject) gain {
		after := *holder
		after.catalog = rules
		return gain{before: holder, after: &after}
	}
	twin := *a.caller.User
	twin.Grants = models.Grants{Roles: []models.RoleGrant{{RoleID: id}}}
	if err := a.weighAt(ctx, gainOf(a.caller.As(&twin)), moments(a.caller)[:1]); err != nil {
		return err
	}
	if differ, err := c.holdersDiffer(ctx, a, rules); err != nil || !differ {
		return err
	}
	roles := a.caller.catalog.withHeirs(id)
	if err := a.around.EachHolder(ctx, roles, func(user *models.User) error { return a.weigh(ctx, gainOf(a.caller.As(user))) }); err != nil {
		return err
	}
	gates, err := a.around.Gates(ctx)
	if err != nil {
		return err
	}
	for _, app := range gates.empowered {
		if slices.ContainsFunc(app.RoleIDs, func(role models.ID) bool { return roles[role] }) {
			if err := a.weigh(ctx, gainOf(a.caller.asApplication(app))); err != nil {
				return err
			}
		}
	}
	return nil
}

// asWeighed gives the role's id, and the role as it is weighed: under its old name, since a rename changes no access.
func (c RoleChange) asWeighed() (models.ID, *models.Role) {
	switch {
	case c.After == nil:
		return c.Before.ID, nil
	case c.Before == nil:
		return c.After.ID, c.After
	}
	changed := *c.After
	changed.Name, changed.NameKey = c.Before.Name, c.Before.NameKey
	return changed.ID, &changed
}

// holdersDiffer reports whether some holder could gain more than someone like the caller does now.
func (c RoleChange) holdersDiffer(ctx context.Context, a *Authority, rules *catalog) (bool, error) {
	if c.Before == nil {
		return false, nil
	}
	everything := models.Right{Resource: models.Any, Action: models.Any}
	if c.rewires() && a.caller.policies.personal(everything) {
		return true, nil
	}
	if c.After == nil {
		return false, nil
	}
	if len(moments(a.caller)) > 1 {
		return true, nil
	}
	if !c.rewires() {
		return slices.ContainsFunc(c.added(), func(listed models.RolePermission) bool {
			permission := rules.permissions[listed.PermissionID]
			return permission != nil && (listed.Scope == models.ScopeTeam || a.caller.policies.personal(permission.Right()))
		}), nil
	}
	gates, err := a.around.Gates(ctx)
	if err != nil {
		return false, err
	}
	role := rules.role(c.After.ID).potential()
	return slices.ContainsFunc(slices.Collect(role.entries), func(held entry) bool { return held.scope == models.ScopeTeam }) ||
		slices.ContainsFunc(role.lineage, func(each *ancestor) bool { return gates.listed[each.ID] }), nil
}

// withHeirs is a role and all that inherit from it.
func (c *catalog) withHeirs(id models.ID) map[models.ID]bool {
	heirs := map[models.ID][]models.ID{}
	for role := range c.allRoles {
		for _, parent := range role.ParentIDs {
			heirs[parent] = append(heirs[parent], role.ID)
		}
	}
	found := map[models.ID]bool{}
	for queue := []models.ID{id}; len(queue) > 0; queue = queue[1:] {
		if !found[queue[0]] {
			found[queue[0]], queue = true, append(queue, heirs[queue[0]]...)
		}
	}
	return found
}
