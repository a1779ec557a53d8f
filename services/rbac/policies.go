package rbac

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/audit"
	"authcenter/services/authz"
	"authcenter/services/changes"
	"authcenter/services/policy"
)

// maxPolicies bounds the work of one decision.
const maxPolicies = 500

// PolicyPatch holds the fields of a policy that were sent.
type PolicyPatch struct {
	Name, Description, Resource, Action, Condition *string
	Effect                                         *models.Effect
	Status                                         *models.Status
}

func (p PolicyPatch) clean() error {
	var checks models.Checks
	checks.Clean("name", p.Name, models.Name(1, 64))
	checks.Clean("description", p.Description, models.Text(1000))
	cleanRight(&checks, p.Resource, p.Action)
	checks.Clean("condition", p.Condition, func(source string) (string, error) {
		_, err := policy.Compile(source)
		return source, err
	})
	return checks.Err()
}

func (p PolicyPatch) apply(target *models.Policy) audit.Diff {
	diff := audit.Diff{}
	audit.Set(diff, "name", &target.Name, p.Name)
	audit.Set(diff, "description", &target.Description, p.Description)
	audit.Set(diff, "effect", &target.Effect, p.Effect)
	audit.Set(diff, "resource", &target.Resource, p.Resource)
	audit.Set(diff, "action", &target.Action, p.Action)
	audit.Set(diff, "condition", &target.Condition, p.Condition)
	audit.Set(diff, "status", &target.Status, p.Status)
	return diff
}

// Draft checks a new policy without saving it.
func (p PolicyPatch) Draft(tenant models.ID) (*models.Policy, audit.Diff, error) {
	if err := p.clean(); err != nil {
		return nil, nil, err
	}
	draft := &models.Policy{Meta: models.Meta{TenantID: tenant}, Status: models.Active}
	return draft, p.apply(draft), nil
}

// Policy reads a policy.
func (s *Service) Policy(ctx context.Context, tenant, id models.ID) (*models.Policy, error) {
	return s.Store.Policies.Get(ctx, tenant, id)
}

// Policies returns a page of a tenant's policies.
func (s *Service) Policies(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Policy], error) {
	return s.Store.Policies.List(ctx, tenant, query)
}

// CreatePolicy adds a policy.
func (s *Service) CreatePolicy(ctx context.Context, actor *authz.Subject, patch PolicyPatch) (*models.Policy, error) {
	draft, diff, err := patch.Draft(actor.Tenant.ID)
	if err != nil {
		return nil, err
	}
	return draft, s.administer(ctx, actor, func(ctx context.Context, authority *authz.Authority) error {
		if err := authority.MayChangePolicy(ctx, draft.Target()); err != nil {
			return err
		}
		existing, err := s.Policies(ctx, draft.TenantID, repository.ListQuery{Page: 1, PageSize: 1})
		if err != nil {
			return err
		}
		if existing.Total >= maxPolicies {
			return models.Conflict.New("A tenant can have at most %d policies.", maxPolicies)
		}
		if err := changes.Create(ctx, s.Changes, models.PolicyChanged, s.Store.Policies, draft); err != nil {
			return err
		}
		return s.record(ctx, "policy", "create", &draft.Meta, diff)
	})
}

// UpdatePolicy changes a policy.
func (s *Service) UpdatePolicy(ctx context.Context, actor *authz.Subject, id models.ID, patch PolicyPatch) (updated *models.Policy, err error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	err = s.administer(ctx, actor, func(ctx context.Context, authority *authz.Authority) error {
		var diff audit.Diff
		if updated, diff, err = s.writePolicy(ctx, authority, id, patch); err != nil {
			return err
		}
		return s.record(ctx, "policy", "update", &updated.Meta, diff)
	})
	return updated, err
}

// DeletePolicy removes a policy.
func (s *Service) DeletePolicy(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.administer(ctx, actor, func(ctx context.Context, authority *authz.Authority) error {
		retired, _, err := s.writePolicy(ctx, authority, id, PolicyPatch{Status: new(models.Inactive)})
		if err != nil {
			return err
		}
		if err := changes.Delete(ctx, s.Changes, models.PolicyChanged, s.Store.Policies, retired.TenantID, id); err != nil {
			return err
		}
		return s.record(ctx, "policy", "delete", &retired.Meta, map[string]string{"name": retired.Name, "condition": retired.Condition})
	})
}

func (s *Service) writePolicy(ctx context.Context, authority *authz.Authority, id models.ID, patch PolicyPatch) (*models.Policy, audit.Diff, error) {
	trial, err := s.Policy(ctx, authority.Tenant.ID, id)
	if err != nil {
		return nil, nil, err
	}
	before := trial.Target()
	diff := patch.apply(trial)
	for _, target := range []models.Right{before, trial.Target()} {
		if err := authority.MayChangePolicy(ctx, target); err != nil {
			return nil, nil, err
		}
	}
	updated, err := changes.Update(ctx, s.Changes, models.PolicyChanged, s.Store.Policies, trial.TenantID, id, func(stored *models.Policy) error {
		patch.apply(stored)
		return nil
	})
	return updated, diff, err
}
