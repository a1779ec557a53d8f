package rbac

import (
	"context"
	"fmt"
	"slices"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/audit"
	"authcenter/services/authz"
	"authcenter/services/changes"
	"authcenter/services/datasync"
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
	if p.ParentIDs != nil && !slices.Equal(p.ParentIDs, role.ParentIDs) {
		diff["parent_ids"] = fmt.Sprintf("%s -> %s", role.ParentIDs, p.ParentIDs)
		role.ParentIDs = p.ParentIDs
	}
	return diff
}

// Role reads a role.
func (s *Service) Role(ctx context.Context, tenant, id models.ID) (*models.Role, error) {
	return s.Store.Roles.Get(ctx, tenant, id)
}

// Roles returns a page of a tenant's roles.
func (s *Service) Roles(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Role], error) {
	return s.Store.Roles.List(ctx, tenant, query)
}

// CreateRole adds a role with no permissions, at level 1 unless told otherwise.
func (s *Service) CreateRole(ctx context.Context, actor *authz.Subject, patch RolePatch) (*models.Role, error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	role := &models.Role{Meta: models.Meta{TenantID: actor.Tenant.ID}, DisplayName: *patch.Name, Level: 1, Status: models.Active}
	diff := patch.apply(role)
	return role, s.administer(ctx, actor, func(ctx context.Context, authority *authz.Authority) error {
		if err := mayInherit(ctx, authority, role, nil); err != nil {
			return err
		}
		if err := authority.MaySetLevel(ctx, role.Level); err != nil {
			return err
		}
		if err := changes.Create(ctx, s.Changes, models.RoleChanged, s.Store.Roles, role); err != nil {
			return err
		}
		return s.record(ctx, "role", "create", &role.Meta, diff)
	})
}

// administerRole runs a change to a role that the actor may change.
func (s *Service) administerRole(ctx context.Context, actor *authz.Subject, id models.ID, change func(context.Context, *authz.Authority, *models.Role) error) error {
	return s.administer(ctx, actor, func(ctx context.Context, authority *authz.Authority) error {
		role, err := authority.Role(id)
		if err != nil {
			return err
		}
		if err := authority.MayChangeRole(ctx, role); err != nil {
			return err
		}
		return change(ctx, authority, role)
	})
}

func (s *Service) writeRole(ctx context.Context, role *models.Role, change func(*models.Role) error) (*models.Role, error) {
	return changes.Update(ctx, s.Changes, models.RoleChanged, s.Store.Roles, role.TenantID, role.ID, change)
}

// UpdateRole changes a role. A new name reaches its users' grants through the sync job.
func (s *Service) UpdateRole(ctx context.Context, actor *authz.Subject, id models.ID, patch RolePatch) (updated *models.Role, err error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	err = s.administerRole(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, role *models.Role) error {
		trial := *role
		diff := patch.apply(&trial)
		if err := mayBecome(ctx, authority, role, &trial, diff); err != nil {
			return err
		}
		write := func() (err error) {
			updated, err = s.writeRole(ctx, role, func(role *models.Role) error {
				patch.apply(role)
				return nil
			})
			return err
		}
		if trial.Name == role.Name {
			err = write()
		} else {
			err = s.Sync.After(ctx, datasync.Role, role.TenantID, id, write)
		}
		if err != nil {
			return err
		}
		return s.record(ctx, "role", "update", &role.Meta, diff)
	})
	return updated, err
}

func mayBecome(ctx context.Context, authority *authz.Authority, role, changed *models.Role, diff audit.Diff) error {
	if role.IsAdmin() && changed.Status != models.Active {
		return models.LastAdmin.New("The Admin role cannot be made inactive.")
	}
	if role.BuiltIn {
		if err := refuseFixed(diff, "role", "name", "level"); err != nil {
			return err
		}
	}
	if err := mayInherit(ctx, authority, changed, role.ParentIDs); err != nil {
		return err
	}
	if role.Status != models.Active && changed.Status == models.Active {
		if err := authority.MayGrantRole(ctx, role); err != nil {
			return err
		}
	}
	return authority.MaySetLevel(ctx, changed.Level)
}

// DeleteRole removes a role. It allows nothing from then on; the sync job removes its grants.
func (s *Service) DeleteRole(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.administerRole(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, role *models.Role) error {
		if role.BuiltIn {
			return models.Conflict.New("A built-in role cannot be deleted.")
		}
		_, err := s.writeRole(ctx, role, func(role *models.Role) error {
			role.Status = models.Inactive
			return nil
		})
		if err == nil {
			err = s.disinherit(ctx, authority.Heirs(id), id)
		}
		if err != nil {
			return err
		}
		err = s.Sync.After(ctx, datasync.Role, role.TenantID, id, func() error {
			return changes.Delete(ctx, s.Changes, models.RoleChanged, s.Store.Roles, role.TenantID, id)
		})
		if err != nil {
			return err
		}
		return s.record(ctx, "role", "delete", &role.Meta, map[string]string{"name": role.Name})
	})
}

// AddPermission puts a permission in a role; if it is there already, its scope is replaced.
func (s *Service) AddPermission(ctx context.Context, actor *authz.Subject, id, permissionID models.ID, scope models.Scope) (updated *models.Role, err error) {
	err = s.administerRole(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, role *models.Role) error {
		permission, err := authority.Permission(permissionID)
		if err != nil {
			return err
		}
		if err := authority.MayGrantScoped(ctx, permission.Right(), scope); err != nil {
			return err
		}
		if scope.Conditional() && essential(role, permission) {
			return models.LastAdmin.New("The Admin role needs %s without a scope.", permission.Name)
		}
		updated, err = s.writeRole(ctx, role, func(role *models.Role) error {
			listed := permission.InRole()
			listed.Scope = scope
			role.DropPermission(permissionID)
			role.Permissions = append(role.Permissions, listed)
			return nil
		})
		if err != nil {
			return err
		}
		details := describe(permission)
		details["scope"] = string(scope)
		return s.record(ctx, "role", "add_permission", &role.Meta, details)
	})
	return updated, err
}

func essential(role *models.Role, permission *models.Permission) bool {
	return role.IsAdmin() && permission.BuiltIn && slices.Contains(models.AdminRights(), permission.Right())
}

// RemovePermission takes a permission out of a role.
func (s *Service) RemovePermission(ctx context.Context, actor *authz.Subject, id, permissionID models.ID) error {
	return s.administerRole(ctx, actor, id, func(ctx context.Context, _ *authz.Authority, role *models.Role) error {
		permission, err := s.Permission(ctx, role.TenantID, permissionID)
		if err != nil {
			return err
		}
		if essential(role, permission) {
			return models.LastAdmin.New("The Admin role cannot lose %s.", permission.Name)
		}
		_, err = s.writeRole(ctx, role, func(role *models.Role) error {
			if !role.DropPermission(permissionID) {
				return repository.Missing("permission in this role")
			}
			return nil
		})
		if err != nil {
			return err
		}
		return s.record(ctx, "role", "remove_permission", &role.Meta, describe(permission))
	})
}
