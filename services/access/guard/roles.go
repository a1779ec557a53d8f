package guard

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
	"authcenter/services/platform/invalidation"
)

// AddRole creates a role.
func (t *Turn) AddRole(ctx context.Context, role *models.Role, details audit.Diff) error {
	role.ID, role.TenantID = models.RequestedID(ctx), t.tenant
	role.Derive()
	if err := t.authority.Approve(ctx, authz.RoleChange{After: role}); err != nil {
		return err
	}
	if err := invalidation.Create(permitted(ctx), t.service.changes, models.RoleChanged, t.service.store.Roles, role); err != nil {
		return err
	}
	return t.record(ctx, audit.RoleCreate, role.ID, role.Name, details)
}

// ChangeRole edits a role. A new name is carried into the policies at once, and into its users' grants by the sync job.
func (t *Turn) ChangeRole(ctx context.Context, id models.ID, action audit.Action, edit Edit[models.Role]) (updated *models.Role, err error) {
	before, err := t.Role(id)
	if err != nil {
		return nil, err
	}
	trial := *before
	trial.ParentIDs, trial.Permissions = slices.Clone(before.ParentIDs), slices.Clone(before.Permissions)
	details, err := edit(&trial)
	if err != nil {
		return nil, err
	}
	trial.Derive()
	if err := t.authority.Approve(ctx, authz.RoleChange{Before: before, After: &trial}); err != nil {
		return nil, err
	}
	update := func() (err error) {
		updated, err = t.writeRole(ctx, id, edit)
		return err
	}
	if trial.Name == before.Name {
		err = update()
	} else if err = t.carryName(ctx, before, trial.Name); err == nil {
		err = t.service.sync.After(ctx, datasync.Role, t.tenant, id, update)
	}
	if err != nil {
		return nil, err
	}
	return updated, t.record(ctx, action, id, trial.Name, details)
}

// carryName writes a role's coming name into the policies. Their aliases keep them true if the role's own write never follows.
func (t *Turn) carryName(ctx context.Context, role *models.Role, name string) error {
	carried, err := t.authority.Carried(role, name)
	if err != nil {
		return err
	}
	for _, policy := range carried {
		details := audit.Diff{"reason": "role " + role.Name + " was renamed"}
		_, err := write(ctx, t, models.PolicyChanged, t.service.store.Policies, policy.ID, set(func(stored *models.Policy) {
			audit.Set(details, "condition", &stored.Condition, &policy.Condition)
			stored.RoleAliases = policy.RoleAliases
		}))
		if err == nil {
			err = t.record(ctx, audit.PolicyUpdate, policy.ID, policy.Name, details)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *Turn) writeRole(ctx context.Context, id models.ID, edit Edit[models.Role]) (*models.Role, error) {
	return write(ctx, t, models.RoleChanged, t.service.store.Roles, id, edit)
}

// DeleteRole removes a role. It allows nothing from then on; the sync job removes its grants.
func (t *Turn) DeleteRole(ctx context.Context, id models.ID) error {
	role, err := t.Role(id)
	if err != nil {
		return err
	}
	if err := t.authority.Approve(ctx, authz.RoleChange{Before: role}); err != nil {
		return err
	}
	if _, err := t.writeRole(ctx, id, set(func(role *models.Role) { role.Status = models.Inactive })); err != nil {
		return err
	}
	disinherit := set(func(heir *models.Role) {
		heir.ParentIDs = slices.DeleteFunc(heir.ParentIDs, func(parent models.ID) bool { return parent == id })
	})
	for _, heir := range t.authority.Heirs(id) {
		if _, err := t.writeRole(ctx, heir.ID, disinherit); err != nil {
			return err
		}
	}
	err = t.service.sync.After(ctx, datasync.Role, t.tenant, id, func() error {
		return invalidation.Delete(permitted(ctx), t.service.changes, models.RoleChanged, t.service.store.Roles, t.tenant, id)
	})
	if err != nil {
		return err
	}
	return t.record(ctx, audit.RoleDelete, id, role.Name, audit.Diff{"name": role.Name})
}
