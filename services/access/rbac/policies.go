package rbac

import (
	"context"

	"authcenter/internal/condition"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/access/guard"
	"authcenter/services/platform/audit"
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
		_, err := condition.Compile(source)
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
	return s.store.Policies.Get(ctx, tenant, id)
}

// Policies returns a page of a tenant's policies.
func (s *Service) Policies(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Policy], error) {
	return s.store.Policies.List(ctx, tenant, query)
}

// CreatePolicy adds a policy.
func (s *Service) CreatePolicy(ctx context.Context, actor *authz.Subject, patch PolicyPatch) (*models.Policy, error) {
	draft, diff, err := patch.Draft(actor.Tenant.ID)
	if err != nil {
		return nil, err
	}
	return draft, s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		existing, err := s.Policies(ctx, draft.TenantID, repository.ListQuery{Page: 1, PageSize: 1})
		if err != nil {
			return err
		}
		if existing.Total >= maxPolicies {
			return models.Conflict.New("A tenant can have at most %d policies.", maxPolicies)
		}
		return turn.AddPolicy(ctx, draft, diff)
	})
}

// UpdatePolicy changes a policy.
func (s *Service) UpdatePolicy(ctx context.Context, actor *authz.Subject, id models.ID, patch PolicyPatch) (updated *models.Policy, err error) {
	if err := patch.clean(); err != nil {
		return nil, err
	}
	err = s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		updated, err = turn.ChangePolicy(ctx, id, func(stored *models.Policy) (audit.Diff, error) { return patch.apply(stored), nil })
		return err
	})
	return updated, err
}

// DeletePolicy removes a policy.
func (s *Service) DeletePolicy(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error { return turn.DeletePolicy(ctx, id) })
}
