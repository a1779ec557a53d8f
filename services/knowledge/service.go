// Package knowledge is the knowledge base: categories, tags, documents and what readers add to them.
package knowledge

import (
	"context"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
	"authcenter/services/platform/invalidation"
	"authcenter/services/platform/tenant"
)

const (
	cachedTrees  = 1000
	arrangeTime  = 20 * time.Second
	arrangeLease = "knowledge"
)

// Parts are what the service is built from.
type Parts struct {
	Store   *repository.Store
	Changes *invalidation.Log
	Authz   *authz.Service
	Sync    *datasync.Service
	Audit   *audit.Recorder
	Tenants *tenant.Service
	Clock   models.Clock
	// RequireApproval makes approval a precondition of publishing.
	RequireApproval bool
}

// Service is the knowledge base. Every method decides for itself what its actor may do.
type Service struct {
	Parts
	// trees are for deciding and for finding subtrees. Their counts are out of date.
	trees *invalidation.Cache[*models.CategoryTree]
}

// NewService keeps each tenant's tree in memory.
func NewService(parts Parts) *Service {
	s := &Service{Parts: parts}
	s.trees = invalidation.NewTenantCache(parts.Changes, cachedTrees, func(ctx context.Context, tenant, _ models.ID) (*models.CategoryTree, error) {
		stored, err := s.Store.Categories.All(ctx, tenant)
		return models.NewCategoryTree(stored), err
	}, models.CategoryChanged)
	parts.Tenants.Counts(models.QuotaDocuments, func(ctx context.Context, tenant models.ID) (int64, error) {
		return s.Store.Documents.Count(ctx, tenant, repository.DocumentFilter{Visible: repository.Visibility{{}}})
	})
	return s
}

// exclusively runs work under the tenant's lease, which guards the rules that span
// documents: no cycles, and nothing filed in a category while that is deleted.
func (s *Service) exclusively(ctx context.Context, tenant models.ID, work func(context.Context) error) error {
	return repository.Lease{Counters: s.Store.Counters, Clock: s.Clock, Name: arrangeLease, Work: arrangeTime}.Do(ctx, tenant, work)
}

func (s *Service) record(ctx context.Context, targetType, verb string, target models.Meta, details map[string]string) error {
	return s.Audit.Commit(ctx, audit.Event{
		Tenant: target.TenantID, Action: targetType + "." + verb, TargetType: targetType, TargetID: target.ID, Details: details,
	})
}

// personOf is how documents, comments and tags name the actor.
func personOf(actor *authz.Subject) models.Person {
	person := actor.User.Person()
	person.Application = actor.Application
	return person
}
