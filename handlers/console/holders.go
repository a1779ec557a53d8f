package console

import (
	"slices"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

func (t *table) holders() {
	t.get("/admin/roles/:id/holders", readUsers, func(r *request) error {
		roles := r.actor.TenantRoles()
		i := slices.IndexFunc(roles, func(role *models.Role) bool { return role.ID == r.id() })
		if i < 0 {
			return repository.Missing("role")
		}
		holders, err := r.Authz.RoleHolders(r.ctx, r.actor, r.id(), r.paging(""))
		return r.showHolders(err, holders, data{"Name": roles[i].Name, "Role": true, "Up": "admin/roles/" + string(r.id())})
	})
	t.get("/admin/roles/permissions/:id/holders", readUsers, func(r *request) error {
		permissions := r.actor.TenantPermissions()
		i := slices.IndexFunc(permissions, func(permission *models.Permission) bool { return permission.ID == r.id() })
		if i < 0 {
			return repository.Missing("permission")
		}
		holders, err := r.Authz.Holders(r.ctx, r.actor, permissions[i].Right(), r.paging(""))
		return r.showHolders(err, holders, data{"Name": permissions[i].Name, "Up": "admin/roles/permissions/" + string(r.id())})
	})
}

func (r *request) showHolders(err error, holders repository.Page[authz.Holder], shown data) error {
	if err != nil {
		return err
	}
	shown["Holders"], shown["Opens"] = holders, r.may(readRoles)
	return r.show("holders", shown)
}

// CategoryName never falls back on an id.
func (p *page) CategoryName(id models.ID) string {
	if name := p.r.Authz.CategoryName(p.r.ctx, p.r.actor, id); name != "" {
		return name
	}
	return p.maybe("grant.unseen_category")
}

// ChecksAccess reports whether the person may ask who can do what.
func (p *page) ChecksAccess() bool { return p.r.may(readUsers) }
