package console

import (
	"maps"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/services/access/rbac"
)

const (
	matrixRows    = 50
	matrixColumns = 8
	maxParents    = 16
	// unscoped stands in a form for a permission that is listed with no scope.
	unscoped = "yes"
)

func (t *table) roles() {
	t.get("/admin/roles", readRoles, (*request).matrix)
	t.form("/admin/roles/new", createRoles, (*request).role, (*request).saveRole)
	role := t.get("/admin/roles/:id", readRoles, (*request).role)
	t.post("/admin/roles/:id", updateRoles, (*request).saveRole, role)
	t.post("/admin/roles/:id/permissions", updateRoles, (*request).saveRolePermissions, role)
	t.post("/admin/roles/:id/delete", deleteRoles, func(r *request) error {
		return r.done(r.RBAC.DeleteRole(r.ctx, r.actor, r.id()), "deleted", "/admin/roles")
	}, role)
	t.form("/admin/roles/permissions/new", createRoles, (*request).permission, (*request).savePermission)
	permission := t.get("/admin/roles/permissions/:id", readRoles, (*request).permission)
	t.post("/admin/roles/permissions/:id", updateRoles, (*request).savePermission, permission)
	t.post("/admin/roles/permissions/:id/delete", deleteRoles, func(r *request) error {
		return r.done(r.RBAC.DeletePermission(r.ctx, r.actor, r.id()), "deleted", "/admin/roles")
	}, permission)
}

// cell says how a role has a permission: listed, inherited from the role From, included in the wider permission From, or not at all.
type cell struct {
	Way, From string
	Scope     models.Scope
}

// Listed is the cell as the form of a role holds it.
func (c cell) Listed() string {
	switch {
	case c.Way != "listed":
		return ""
	case c.Scope == "":
		return unscoped
	}
	return string(c.Scope)
}

type matrixRow struct {
	*models.Permission
	Cells []cell
}

func (r *request) cellOf(role *models.Role, permission *models.Permission) cell {
	if i := slices.IndexFunc(role.Permissions, func(listed models.RolePermission) bool { return listed.PermissionID == permission.ID }); i >= 0 {
		return cell{Way: "listed", Scope: role.Permissions[i].Scope}
	}
	switch held := r.actor.RoleHolding(role.ID, permission); {
	case held.Permission == nil:
		return cell{}
	case held.ID != permission.ID:
		return cell{"included", held.Name, held.Scope}
	default:
		through := held.Through()
		return cell{"inherited", through[len(through)-1].Name, held.Scope}
	}
}

// grid is a page of the permissions, against some roles.
func (r *request) grid(roles ...*models.Role) data {
	wanted := models.Fold(r.query.short("q", 200))
	permissions := slices.DeleteFunc(r.actor.TenantPermissions(), func(p *models.Permission) bool { return !strings.Contains(p.Search, wanted) })
	var rows []matrixRow
	for _, permission := range window(permissions, r.query.number("page", 1, maxPage, 1), matrixRows) {
		row := matrixRow{Permission: permission}
		for _, role := range roles {
			row.Cells = append(row.Cells, r.cellOf(role, permission))
		}
		rows = append(rows, row)
	}
	return data{"Columns": roles, "Rows": rows, "RowCount": len(permissions), "RowsShown": matrixRows}
}

func (r *request) matrix() error {
	roles := r.actor.TenantRoles()
	shown := r.grid(window(roles, r.query.number("roles", 1, maxPage, 1), matrixColumns)...)
	shown["ColumnCount"], shown["ColumnsShown"] = len(roles), matrixColumns
	return r.show("roles", shown)
}

func (r *request) role() (err error) {
	role := &models.Role{Level: 1, Status: models.Active}
	if r.id() != "" {
		if role, err = r.RBAC.Role(r.ctx, r.tenant, r.id()); err != nil {
			return err
		}
	}
	shown := r.grid(role)
	shown["Role"], shown["Parents"] = role, r.roleOptions(role.ID)
	return r.show("role", shown)
}

func (r *request) saveRole() (err error) {
	patch := rbac.RolePatch{
		Name: r.form.needed("name"), DisplayName: r.form.sent("display_name"), Description: r.form.sent("description"),
		Level: changed(r.form, "level", r.form.number("level", 0, 1000, 1)), Status: sentChoice(r.form, "status", models.Active, models.Inactive),
		ParentIDs: changedList(r.form, "parent_ids", r.form.ids("parent_ids", maxParents)),
	}
	if err := r.form.Err(); err != nil {
		return err
	}
	var role *models.Role
	if r.id() == "" {
		role, err = r.RBAC.CreateRole(r.ctx, r.actor, patch)
	} else {
		role, err = r.RBAC.UpdateRole(r.ctx, r.actor, r.id(), patch)
	}
	if err != nil {
		return err
	}
	return r.done(nil, "saved", "/admin/roles/"+string(role.ID))
}

// saveRolePermissions applies only what differs from the form as it was shown, so it undoes nobody else's change.
func (r *request) saveRolePermissions() error {
	role, err := r.RBAC.Role(r.ctx, r.tenant, r.id())
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(r.form.values)) {
		id := models.ID(name)
		if !id.Valid() || r.form.sent(name) == nil {
			continue
		}
		switch scope := choice(r.form, name, "", unscoped, models.ScopeOwn, models.ScopeTeam, models.ScopeAll); {
		case r.form.Err() != nil:
			err = r.form.Err()
		case scope == unscoped:
			_, err = r.RBAC.AddPermission(r.ctx, r.actor, role.ID, id, "")
		case scope != "":
			_, err = r.RBAC.AddPermission(r.ctx, r.actor, role.ID, id, scope)
		case role.Has(id):
			err = r.RBAC.RemovePermission(r.ctx, r.actor, role.ID, id)
		}
		if err != nil {
			return err
		}
	}
	return r.done(nil, "saved", "/admin/roles/"+string(role.ID))
}

func (r *request) permission() (err error) {
	permission := &models.Permission{}
	if r.id() != "" {
		if permission, err = r.RBAC.Permission(r.ctx, r.tenant, r.id()); err != nil {
			return err
		}
	}
	return r.show("permission", data{"Permission": permission})
}

func (r *request) savePermission() (err error) {
	patch := rbac.PermissionPatch{
		Name: r.form.needed("name"), Resource: r.form.needed("resource"), Action: r.form.needed("action"),
		Description: r.form.sent("description"), Category: r.form.sent("category"),
	}
	if r.id() == "" {
		_, err = r.RBAC.CreatePermission(r.ctx, r.actor, patch)
	} else {
		_, err = r.RBAC.UpdatePermission(r.ctx, r.actor, r.id(), patch)
	}
	return r.done(err, "saved", "/admin/roles")
}
