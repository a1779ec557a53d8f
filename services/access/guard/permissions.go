package guard

import (
	"context"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
	"authcenter/services/platform/invalidation"
)

// Describe is how audit events name a permission.
func Describe(permission *models.Permission) audit.Diff {
	return audit.Diff{"permission": permission.Name, "right": permission.Right().String()}
}

// AddPermission defines a permission.
func (t *Turn) AddPermission(ctx context.Context, permission *models.Permission) error {
	permission.ID, permission.TenantID = models.RequestedID(ctx), t.tenant
	if err := t.authority.Approve(ctx, authz.PermissionChange{After: permission}); err != nil {
		return err
	}
	if err := invalidation.Create(permitted(ctx), t.service.changes, models.PermissionChanged, t.service.store.Permissions, permission); err != nil {
		return err
	}
	return t.record(ctx, audit.PermissionCreate, permission.ID, permission.Name, Describe(permission))
}

// ChangePermission edits a permission, and with it every role that has it.
func (t *Turn) ChangePermission(ctx context.Context, id models.ID, edit Edit[models.Permission]) (updated *models.Permission, err error) {
	before, err := t.Permission(id)
	if err != nil {
		return nil, err
	}
	trial := *before
	details, err := edit(&trial)
	if err != nil {
		return nil, err
	}
	if err := t.authority.Approve(ctx, authz.PermissionChange{Before: before, After: &trial}); err != nil {
		return nil, err
	}
	err = t.service.sync.After(ctx, datasync.Permission, t.tenant, id, func() (err error) {
		updated, err = write(ctx, t, models.PermissionChanged, t.service.store.Permissions, id, edit)
		return err
	})
	if err != nil {
		return nil, err
	}
	return updated, t.record(ctx, audit.PermissionUpdate, id, trial.Name, details)
}

// DeletePermission takes a permission out of every role and removes it.
func (t *Turn) DeletePermission(ctx context.Context, id models.ID) error {
	permission, err := t.Permission(id)
	if err != nil {
		return err
	}
	if err := t.authority.Approve(ctx, authz.PermissionChange{Before: permission}); err != nil {
		return err
	}
	for _, role := range t.authority.RolesWith(id) {
		if _, err := t.writeRole(ctx, role.ID, set(func(role *models.Role) { role.DropPermission(id) })); err != nil {
			return err
		}
	}
	// Direct grants still name it. With a blank resource it covers nothing, and that write cannot go unannounced.
	blank := set(func(stored *models.Permission) { stored.Resource = " " })
	if _, err := write(ctx, t, models.PermissionChanged, t.service.store.Permissions, id, blank); err != nil {
		return err
	}
	if err := invalidation.Delete(permitted(ctx), t.service.changes, models.PermissionChanged, t.service.store.Permissions, t.tenant, id); err != nil {
		return err
	}
	return t.record(ctx, audit.PermissionDelete, id, permission.Name, Describe(permission))
}
