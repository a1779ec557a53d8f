package rbac

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/audit"
	"authcenter/services/authz"
	"authcenter/services/changes"
	"authcenter/services/datasync"
)

// PermissionPatch holds the fields of a permission that were sent.
type PermissionPatch struct {
	Name, Resource, Action, Description, Category *string
}

func (p PermissionPatch) clean() error {
	var checks models.Checks
	checks.Clean("name", p.Name, models.Name(1, 64))
	cleanRight(&checks, p.Resource, p.Action)
	checks.Clean("description", p.Description, models.Text(1000))
	checks.Clean("category", p.Category, models.Text(64))
	return checks.Err()
}

// cleanRight puts the parts of a right that were sent into canonical form.
func cleanRight(checks *models.Checks, resource, action *string) {
	checks.Clean("resource", resource, models.CleanRightPart)
	checks.Clean("action", action, models.CleanRightPart)
	if resource != nil {
		*resource = models.NewRight(*resource, "").Resource
	}
	if action != nil {
		*action = models.NewRight("", *action).Action
	}
}

func (p PermissionPatch) apply(permission *models.Permission) audit.Diff {
	diff := audit.Diff{}
	audit.Set(diff, "name", &permission.Name, p.Name)
	audit.Set(diff, "resource", &permission.Resource, p.Resource)
	audit.Set(diff, "action", &permission.Action, p.Action)
	audit.Set(diff, "description", &permission.Description, p.Description)
	audit.Set(diff, "category", &permission.Category, p.Category)
	return diff
}

func describe(permission *models.Permission) map[string]string {
	return map[string]string{"permission": permission.Name, "right": permission.Right().String()}
}

// Permission reads a permission.
func (s *Service) Permission(ctx context.Context, tenant, id models.ID) (*models.Permission, error) {
	return s.Store.Permissions.Get(ctx, tenant, id)
}

// Permissions returns a page of a tenant's permissions, of one category if that is set.
func (s *Service) Permissions(ctx context.Context, tenant models.ID, category string, query repository.ListQuery) (repository.Page[models.Permission], error) {
	return s.Store.Permissions.List(ctx, tenant, category, query)
}

// CreatePermission defines a permission. Nobody holds it until it is put in a role.
func (s *Service) CreatePermission(ctx context.Context, actor *authz.Subject, patch PermissionPatch) (*models.Permission, error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	permission := &models.Permission{Meta: models.Meta{TenantID: actor.Tenant.ID}}
	patch.apply(permission)
	if err := changes.Create(ctx, s.Changes, models.PermissionChanged, s.Store.Permissions, permission); err != nil {
		return nil, err
	}
	return permission, s.record(ctx, "permission", "create", &permission.Meta, describe(permission))
}

// UpdatePermission changes a permission, and with it every role that has it.
func (s *Service) UpdatePermission(ctx context.Context, actor *authz.Subject, id models.ID, patch PermissionPatch) (updated *models.Permission, err error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	err = s.administer(ctx, actor, func(ctx context.Context, authority *authz.Authority) error {
		trial, err := s.Permission(ctx, actor.Tenant.ID, id)
		if err != nil {
			return err
		}
		before := trial.Right()
		diff := patch.apply(trial)
		if trial.BuiltIn {
			err = refuseFixed(diff, "permission", "name", "resource", "action")
		} else if trial.Right() != before {
			err = mayRedefine(ctx, authority, id, before, trial.Right())
		}
		if err != nil {
			return err
		}
		err = s.Sync.After(ctx, datasync.Permission, trial.TenantID, id, func() (err error) {
			updated, err = changes.Update(ctx, s.Changes, models.PermissionChanged, s.Store.Permissions, trial.TenantID, id, func(permission *models.Permission) error {
				patch.apply(permission)
				return nil
			})
			return err
		})
		if err != nil {
			return err
		}
		return s.record(ctx, "permission", "update", &trial.Meta, diff)
	})
	return updated, err
}

// mayRedefine guards changing or ending what a permission means. That changes every
// role that has it, lifts every denial of the old meaning, and grants the new one.
func mayRedefine(ctx context.Context, authority *authz.Authority, id models.ID, meanings ...models.Right) error {
	for _, role := range authority.RolesWith(id) {
		if err := authority.MayChangeRole(ctx, role); err != nil {
			return err
		}
	}
	for _, right := range meanings {
		if err := authority.MayGrantRight(ctx, right); err != nil {
			return err
		}
	}
	return nil
}

// DeletePermission takes a permission out of every role and removes it.
func (s *Service) DeletePermission(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.administer(ctx, actor, func(ctx context.Context, authority *authz.Authority) error {
		permission, err := s.Permission(ctx, actor.Tenant.ID, id)
		if err != nil {
			return err
		}
		if permission.BuiltIn {
			return models.Conflict.New("A built-in permission cannot be deleted.")
		}
		if err := mayRedefine(ctx, authority, id, permission.Right()); err != nil {
			return err
		}
		for _, role := range authority.RolesWith(id) {
			_, err := s.writeRole(ctx, role, func(role *models.Role) error {
				role.DropPermission(id)
				return nil
			})
			if err != nil {
				return err
			}
		}
		// Direct grants still name it. With a blank resource it covers nothing, and that write cannot go unannounced.
		_, err = changes.Update(ctx, s.Changes, models.PermissionChanged, s.Store.Permissions, permission.TenantID, id, func(stored *models.Permission) error {
			stored.Resource = " "
			return nil
		})
		if err != nil {
			return err
		}
		if err := changes.Delete(ctx, s.Changes, models.PermissionChanged, s.Store.Permissions, permission.TenantID, id); err != nil {
			return err
		}
		return s.record(ctx, "permission", "delete", &permission.Meta, describe(permission))
	})
}
