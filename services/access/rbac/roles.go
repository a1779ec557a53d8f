package rbac

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/access/guard"
	"authcenter/services/platform/audit"
)

// RolePatch holds the fields of a role that were sent.
type RolePatch struct {
	Name, DisplayName, Description *string
	Level                          *int
	Status                         *models.Status
	// ParentIDs, unless nil, replace the role's parents.
	ParentIDs []models.ID
}

func (p RolePatch) clean() error {
	var checks models.Checks
	checks.Clean("name", p.Name, models.Name(1, 64))
	checks.Clean("display_name", p.DisplayName, models.Text(128))
	checks.Clean("description", p.Description, models.Text(1000))
	return checks.Err()
}

func (p RolePatch) apply(role *models.Role) audit.Diff {
	diff := audit.Diff{}
	audit.Set(diff, "name", &role.Name, p.Name)
	audit.Set(diff, "display_name", &role.DisplayName, p.DisplayName)
	audit.Set(diff, "description", &role.Description, p.Description)
	audit.Set(diff, "level", &role.Level, p.Level)
	audit.Set(diff, "status", &role.Status, p.Status)
	if p.ParentIDs != nil {
		audit.SetList(diff, "parent_ids", &role.ParentIDs, &p.ParentIDs)
	}
	return diff
}

// Role reads a role.
func (s *Service) Role(ctx context.Context, tenant, id models.ID) (*models.Role, error) {
	return s.store.Roles.Get(ctx, tenant, id)
}

// Roles returns a page of a tenant's roles.
func (s *Service) Roles(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Role], error) {
	return s.store.Roles.List(ctx, tenant, query)
}

// CreateRole adds a role with no permissions, at level 1 unless told otherwise.
func (s *Service) CreateRole(ctx context.Context, actor *authz.Subject, patch RolePatch) (*models.Role, error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	role := &models.Role{Meta: models.Meta{TenantID: actor.Tenant.ID}, DisplayName: *patch.Name, Level: 1, Status: models.Active}
	diff := patch.apply(role)
	return role, s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error { return turn.AddRole(ctx, role, diff) })
}

// UpdateRole changes a role. The policies that name it follow a new name.
func (s *Service) UpdateRole(ctx context.Context, actor *authz.Subject, id models.ID, patch RolePatch) (updated *models.Role, err error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	err = s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		updated, err = turn.ChangeRole(ctx, id, audit.RoleUpdate, func(role *models.Role) (audit.Diff, error) { return patch.apply(role), nil })
		return err
	})
	return updated, err
}

// DeleteRole removes a role, unless a policy or a setting names it.
func (s *Service) DeleteRole(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error { return turn.DeleteRole(ctx, id) })
}

// AddPermission puts a permission in a role; if it is there already, its scope is replaced.
func (s *Service) AddPermission(ctx context.Context, actor *authz.Subject, id, permissionID models.ID, scope models.Scope) (updated *models.Role, err error) {
	err = s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		updated, err = turn.ChangeRole(ctx, id, audit.RoleAddPermission, func(role *models.Role) (audit.Diff, error) {
			permission, err := turn.Permission(permissionID)
			if err != nil {
				return nil, err
			}
			listed, details := permission.InRole(), guard.Describe(permission)
			listed.Scope, details["scope"] = scope, string(scope)
			role.DropPermission(permissionID)
			role.Permissions = append(role.Permissions, listed)
			return details, nil
		})
		return err
	})
	return updated, err
}

// RemovePermission takes a permission out of a role.
func (s *Service) RemovePermission(ctx context.Context, actor *authz.Subject, id, permissionID models.ID) error {
	return s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		_, err := turn.ChangeRole(ctx, id, audit.RoleRemovePermission, func(role *models.Role) (audit.Diff, error) {
			permission, err := turn.Permission(permissionID)
			if err != nil {
				return nil, err
			}
			if !role.DropPermission(permissionID) {
				return nil, repository.Missing("permission in this role")
			}
			return guard.Describe(permission), nil
		})
		return err
	})
}
