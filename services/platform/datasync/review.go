package datasync

import (
	"context"

	"authcenter/models"
)

func (r *Review) roles(ctx context.Context) error {
	roles, err := r.service.store.Roles.All(ctx, r.tenant)
	if err != nil {
		return err
	}
	permissions := Remember(r.service.store.Permissions, r.tenant)
	for _, role := range roles {
		for _, listed := range role.Permissions {
			source, err := permissions(ctx, listed.PermissionID)
			if err != nil {
				return err
			}
			if source == nil || source.Name != listed.Name || source.Resource != listed.Resource || source.Action != listed.Action {
				r.Found("roles", role.ID, "permissions", Permission, listed.PermissionID)
			}
		}
	}
	return nil
}

func (r *Review) users(ctx context.Context) error {
	roles := Remember(r.service.store.Roles, r.tenant)
	return r.service.store.Census.Each(ctx, r.tenant, func(user *models.User) error {
		for _, grant := range user.Roles {
			source, err := roles(ctx, grant.RoleID)
			if err != nil {
				return err
			}
			if source == nil || source.Name != grant.RoleName {
				r.Found("users", user.ID, "roles", Role, grant.RoleID)
			}
		}
		return nil
	})
}
