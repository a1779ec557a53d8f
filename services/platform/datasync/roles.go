package datasync

import (
	"context"

	"authcenter/models"
	"authcenter/services/platform/invalidation"
)

func (s *Service) syncRole(ctx context.Context, tenant, id models.ID) error {
	return Converge(func() (*models.Role, error) { return OrNil(s.store.Roles.Get(ctx, tenant, id)) }, func(role *models.Role) error {
		if role == nil {
			return s.store.Users.DropRole(ctx, tenant, id)
		}
		return s.store.Users.CopyRoleName(ctx, tenant, id, role.Name)
	})
}

func (s *Service) syncPermission(ctx context.Context, tenant, id models.ID) error {
	return Converge(func() (*models.Permission, error) { return OrNil(s.store.Permissions.Get(ctx, tenant, id)) }, func(permission *models.Permission) error {
		return s.copyPermission(ctx, tenant, id, permission)
	})
}

func (s *Service) copyPermission(ctx context.Context, tenant, id models.ID, permission *models.Permission) error {
	roles, err := s.store.Roles.All(ctx, tenant)
	if err != nil {
		return err
	}
	for _, role := range roles {
		if !role.Has(id) {
			continue
		}
		_, err := invalidation.Update(ctx, s.changes, models.RoleChanged, s.store.Roles, tenant, role.ID, func(role *models.Role) error {
			if permission == nil {
				role.DropPermission(id)
			}
			for i, listed := range role.Permissions {
				if listed.PermissionID == id {
					role.Permissions[i].Name, role.Permissions[i].Resource, role.Permissions[i].Action = permission.Name, permission.Resource, permission.Action
				}
			}
			return nil
		})
		if UnlessMissing(err) != nil {
			return err
		}
	}
	return nil
}
