// Package authz answers every "may this caller do this?", for our own routes
// and for other applications. It works from ids and current state, never from
// a token's claims or from copied names.
package authz

import (
	"context"
	"fmt"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/budget"
	"authcenter/services/platform/invalidation"
)

const (
	cachedUsers   = 100_000
	cachedTenants = 10_000
	cachedTrees   = 1000
)

// Service decides.
type Service struct {
	store    *repository.Store
	changes  *invalidation.Log
	audit    *audit.Recorder
	budget   *budget.Budget
	clock    models.Clock
	users    *invalidation.Cache[*models.User]
	catalogs *invalidation.Patched[*catalog]
	trees    *invalidation.Cache[*models.CategoryTree]
}

// Deps are what a Service is built from.
type Deps struct {
	Store   *repository.Store
	Changes *invalidation.Log
	Audit   *audit.Recorder
	Budget  *budget.Budget
	Clock   models.Clock
}

// NewService decides from memory, which log keeps current.
func NewService(deps Deps) *Service {
	s := &Service{store: deps.Store, changes: deps.Changes, audit: deps.Audit, budget: deps.Budget, clock: deps.Clock}
	s.users = invalidation.NewCache(deps.Changes, models.UserChanged, cachedUsers, deps.Store.Users.Get)
	s.trees = invalidation.NewTenantCache(deps.Changes, cachedTrees, s.loadTree, models.CategoryChanged)
	s.catalogs = invalidation.NewPatched(deps.Changes, cachedTenants, s.loadCatalog, s.patchCatalog,
		models.RoleChanged, models.PermissionChanged, models.PolicyChanged, models.TenantChanged)
	return s
}

// Subject returns a user from memory. It fails with Unavailable if memory is stale.
func (s *Service) Subject(ctx context.Context, tenant, userID models.ID) (*Subject, error) {
	user, err := s.users.Get(ctx, tenant, userID)
	if err != nil {
		return nil, err
	}
	return s.SubjectOf(ctx, user)
}

// SubjectOf is Subject for a user that the caller has just read.
func (s *Service) SubjectOf(ctx context.Context, user *models.User) (*Subject, error) {
	if err := s.changes.Fresh(); err != nil {
		return nil, err
	}
	rules, err := s.catalogOf(ctx, user.TenantID)
	if err != nil {
		return nil, err
	}
	now := s.clock()
	return &Subject{User: user, Tenant: rules.tenant.At(now), catalog: rules, policies: rules.policies, now: now, at: now}, nil
}

// ApplicationSubject is an application acting for itself. standIn carries its id,
// tenant, name, status and role grants.
func (s *Service) ApplicationSubject(ctx context.Context, standIn *models.User, implied ...models.Right) (*Subject, error) {
	subject, err := s.SubjectOf(ctx, standIn)
	if err != nil {
		return nil, err
	}
	subject.Application, subject.implied = true, implied
	return subject, nil
}

// Check is Decide, with the decision recorded.
func (s *Service) Check(ctx context.Context, subject *Subject, request Request) Decision {
	return s.Record(ctx, subject, request, s.Decide(ctx, subject, request))
}

// Record audits a decision that is acted on, and returns it.
func (s *Service) Record(ctx context.Context, subject *Subject, request Request, decision Decision) Decision {
	if decision.asked = request.Right; subject.rehearses(decision) {
		return decision
	}
	if decision.Allowed {
		s.audit.Allowed(ctx, subject.Tenant.ID, subject.User.ID, request.Right)
	} else {
		s.recordDenial(ctx, subject, map[string]string{"permission": request.String(), "reason": decision.Reason})
	}
	return decision
}

// Require is Check, with a denial as a PermissionDenied error.
func (s *Service) Require(ctx context.Context, subject *Subject, request Request) error {
	return s.Check(ctx, subject, request).Err()
}

// RequireSomewhere is Require for a right that is then decided for each resource.
func (s *Service) RequireSomewhere(ctx context.Context, subject *Subject, right models.Right, uses ...models.Right) error {
	if subject.HoldsSomewhere(right, uses...) {
		return nil
	}
	return s.Require(ctx, subject, Request{Right: right, For: uses})
}

// Refuse records a denial that a service's own rule has decided, and returns it as an error.
func (s *Service) Refuse(ctx context.Context, subject *Subject, format string, args ...any) error {
	reason := fmt.Sprintf(format, args...)
	if !subject.rehearses(Decision{Reason: reason}) {
		s.recordDenial(ctx, subject, map[string]string{"reason": reason})
	}
	return models.PermissionDenied.New("Not allowed: %s.", models.Say(format, args...))
}

func (s *Service) recordDenial(ctx context.Context, subject *Subject, details map[string]string) {
	s.audit.Record(ctx, audit.Event{
		Tenant: subject.Tenant.ID, Action: audit.AuthzDeny, Outcome: models.Denied,
		TargetID: subject.User.ID, Details: details,
	})
}
