package rbac

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/access/guard"
	"authcenter/services/platform/audit"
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

// Permission reads a permission.
func (s *Service) Permission(ctx context.Context, tenant, id models.ID) (*models.Permission, error) {
	return s.store.Permissions.Get(ctx, tenant, id)
}

// Permissions returns a page of a tenant's permissions, of one category if that is set.
func (s *Service) Permissions(ctx context.Context, tenant models.ID, category string, query repository.ListQuery) (repository.Page[models.Permission], error) {
	return s.store.Permissions.List(ctx, tenant, category, query)
}

// CreatePermission defines a permission. Nobody holds it until it is put in a role.
func (s *Service) CreatePermission(ctx context.Context, actor *authz.Subject, patch PermissionPatch) (*models.Permission, error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	permission := &models.Permission{Meta: models.Meta{TenantID: actor.Tenant.ID}}
	patch.apply(permission)
	return permission, s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error { return turn.AddPermission(ctx, permission) })
}

// UpdatePermission changes a permission, and with it every role that has it.
func (s *Service) UpdatePermission(ctx context.Context, actor *authz.Subject, id models.ID, patch PermissionPatch) (updated *models.Permission, err error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	err = s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		updated, err = turn.ChangePermission(ctx, id, func(permission *models.Permission) (audit.Diff, error) { return patch.apply(permission), nil })
		return err
	})
	return updated, err
}

// DeletePermission takes a permission out of every role and removes it.
func (s *Service) DeletePermission(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error { return turn.DeletePermission(ctx, id) })
}
