package console

import (
	"authcenter/models"
	"authcenter/services/knowledge"
)

func (t *table) grants() {
	access := t.get("/admin/users/:id/access", readUsers, userPage("user-access", "user.access", (*request).holdings))
	t.post("/admin/users/:id/roles", manageUsers, func(r *request) (err error) {
		grant := models.RoleGrant{RoleID: r.form.requiredID("role_id"), ExpiresAt: r.form.until("expires_at"), CategoryID: r.form.id("category_id")}
		if err = r.form.Err(); err == nil {
			_, err = r.Accounts.GrantRole(r.ctx, r.actor, r.id(), grant)
		}
		return r.done(err, "granted", r.userPath()+"/access")
	}, access)
	t.post("/admin/users/:id/roles/:role/revoke", manageUsers, func(r *request) (err error) {
		category := r.form.id("category_id")
		if err = r.form.Err(); err == nil {
			err = r.Accounts.RevokeGrant(r.ctx, r.actor, r.id(), models.ID(r.Param("role")), category)
		}
		return r.done(err, "revoked", r.userPath()+"/access")
	}, access)
	t.post("/admin/users/:id/permissions", manageUsers, func(r *request) (err error) {
		grant := models.DirectGrant{PermissionID: r.form.requiredID("permission_id"), Effect: r.effect(), ExpiresAt: r.form.until("expires_at")}
		if err = r.form.Err(); err == nil {
			_, err = r.Accounts.GrantPermission(r.ctx, r.actor, r.id(), grant)
		}
		return r.done(err, "saved", r.userPath()+"/access")
	}, access)
	t.post("/admin/users/:id/permissions/:permission/revoke", manageUsers.ForRecovery(), func(r *request) (err error) {
		effect := r.effect()
		if err = r.form.Err(); err == nil {
			err = r.Accounts.RevokePermission(r.ctx, r.actor, r.id(), models.ID(r.Param("permission")), effect)
		}
		return r.done(err, "revoked", r.userPath()+"/access")
	}, access)
}

func (r *request) effect() models.Effect { return choice(r.form, "effect", models.Deny, models.Allow) }

func (r *request) holdings(user *models.User) (data, error) {
	subject, err := r.Authz.SubjectOf(r.ctx, user)
	if err != nil {
		return nil, err
	}
	outline, err := r.Knowledge.Outline(r.ctx, r.actor)
	if err != nil {
		return nil, err
	}
	permissions, names := r.actor.TenantPermissions(), map[models.ID]string{}
	for _, permission := range permissions {
		names[permission.ID] = permission.Name
	}
	for _, role := range r.actor.TenantRoles() {
		names[role.ID] = role.Name
	}
	held, err := r.Authz.PermissionsInForce(r.ctx, subject)
	if err != nil {
		return nil, err
	}
	return data{
		"Held": held, "Names": names, "Roles": r.roleOptions(""), "Lifts": r.may(manageUsers.ForRecovery()),
		"Categories":  categoryOptions(outline, func(knowledge.Heading) bool { return true }),
		"Permissions": optionsOf(permissions, func(p *models.Permission) (models.ID, string) { return p.ID, p.Name }),
	}, nil
}
