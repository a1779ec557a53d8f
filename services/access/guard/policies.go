package guard

import (
	"context"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/invalidation"
)

// AddPolicy creates a policy.
func (t *Turn) AddPolicy(ctx context.Context, policy *models.Policy, details audit.Diff) error {
	policy.ID, policy.TenantID = models.RequestedID(ctx), t.tenant
	if err := t.authority.Approve(ctx, authz.PolicyChange{After: policy}); err != nil {
		return err
	}
	if err := invalidation.Create(permitted(ctx), t.service.changes, models.PolicyChanged, t.service.store.Policies, policy); err != nil {
		return err
	}
	return t.record(ctx, audit.PolicyCreate, policy.ID, policy.Name, details)
}

// ChangePolicy edits a policy.
func (t *Turn) ChangePolicy(ctx context.Context, id models.ID, edit Edit[models.Policy]) (*models.Policy, error) {
	before, err := t.service.store.Policies.Get(ctx, t.tenant, id)
	if err != nil {
		return nil, err
	}
	trial := *before
	details, err := edit(&trial)
	if err != nil {
		return nil, err
	}
	trial.RoleAliases = authz.AliasesInUse(&trial)
	if err := t.authority.Approve(ctx, authz.PolicyChange{Before: before, After: &trial}); err != nil {
		return nil, err
	}
	updated, err := write(ctx, t, models.PolicyChanged, t.service.store.Policies, id, set(func(stored *models.Policy) { *stored = trial }))
	if err != nil {
		return nil, err
	}
	return updated, t.record(ctx, audit.PolicyUpdate, id, trial.Name, details)
}

// DeletePolicy removes a policy.
func (t *Turn) DeletePolicy(ctx context.Context, id models.ID) error {
	policy, err := t.service.store.Policies.Get(ctx, t.tenant, id)
	if err != nil {
		return err
	}
	if err := t.authority.Approve(ctx, authz.PolicyChange{Before: policy}); err != nil {
		return err
	}
	retire := set(func(stored *models.Policy) { stored.Status = models.Inactive })
	if _, err := write(ctx, t, models.PolicyChanged, t.service.store.Policies, id, retire); err != nil {
		return err
	}
	if err := invalidation.Delete(permitted(ctx), t.service.changes, models.PolicyChanged, t.service.store.Policies, t.tenant, id); err != nil {
		return err
	}
	return t.record(ctx, audit.PolicyDelete, id, policy.Name, audit.Diff{"name": policy.Name, "condition": policy.Condition})
}
