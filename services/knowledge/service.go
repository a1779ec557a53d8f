// Package knowledge is the knowledge base: categories, tags, documents and what readers add to them.
package knowledge

import (
	"context"
	"time"

	"authcenter/internal/bounded"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/knowledge/copies"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/budget"
	"authcenter/services/platform/datasync"
	"authcenter/services/platform/invalidation"
	"authcenter/services/platform/jobs"
	"authcenter/services/platform/tenant"
)

const (
	arrangeTime  = 20 * time.Second
	arrangeLease = "knowledge"
)

// Deps are what a Service is built from.
type Deps struct {
	Store   *repository.Store
	Changes *invalidation.Log
	Authz   *authz.Service
	Sync    *datasync.Service
	Jobs    *jobs.Queue
	Copies  *copies.Service
	Audit   *audit.Recorder
	Tenants *tenant.Service
	Budget  *budget.Budget
	Clock   models.Clock
	// RequireApproval makes approval a precondition of publishing.
	RequireApproval bool
	// IndexContent says whether content is searched, beside titles and summaries.
	IndexContent bool
}

// Service is the knowledge base. Every method decides for itself what its actor may do.
type Service struct {
	store           *repository.Store
	changes         *invalidation.Log
	authz           *authz.Service
	sync            *datasync.Service
	jobs            *jobs.Queue
	copies          *copies.Service
	audit           *audit.Recorder
	tenants         *tenant.Service
	budget          *budget.Budget
	rendered        bounded.Map
	clock           models.Clock
	requireApproval bool
	indexContent    bool
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	s := &Service{
		jobs:  deps.Jobs,
		store: deps.Store, changes: deps.Changes, authz: deps.Authz, sync: deps.Sync, copies: deps.Copies, audit: deps.Audit,
		tenants: deps.Tenants, clock: deps.Clock, requireApproval: deps.RequireApproval, indexContent: deps.IndexContent,
		budget: deps.Budget, rendered: bounded.NewTexts(renderedBytes, renderedLifetime),
	}
	deps.Jobs.Handle(orderJob, s.resumeOrder)
	return s
}

// exclusively runs work under the tenant's lease, which guards the rules that span
// documents: no cycles, and nothing filed in a category while that is deleted.
func (s *Service) exclusively(ctx context.Context, tenant models.ID, work func(context.Context) error) error {
	return repository.Lease{Counters: s.store.Counters, Clock: s.clock, Name: arrangeLease, Work: arrangeTime}.Do(ctx, tenant, work)
}

func (s *Service) record(ctx context.Context, action audit.Action, target models.Meta, name string, details map[string]string) error {
	return s.audit.Commit(ctx, audit.Event{
		Tenant: target.TenantID, Action: action, TargetID: target.ID, TargetName: name, Details: details,
	})
}

// personOf is how documents, comments and tags name the actor.
func personOf(actor *authz.Subject) models.Person {
	person := actor.User.Person()
	person.Application = actor.Application
	return person
}

// RequiresApproval reports whether a document must be approved before it is published.
func (s *Service) RequiresApproval() bool { return s.requireApproval }
