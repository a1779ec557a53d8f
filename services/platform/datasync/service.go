// Package datasync carries a change of a source, such as a role's name, to every
// copy of it, and keeps the stored counts. Its reconciler mends whatever has drifted.
package datasync

import (
	"context"
	"errors"
	"reflect"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/invalidation"
	"authcenter/services/platform/jobs"
)

// Source is a kind of document that has copies; it is also the kind of their job.
type Source string

// The sources of copies. A document is the source of counts.
const (
	User       Source = "sync.user"
	Role       Source = "sync.role"
	Permission Source = "sync.permission"
	Category   Source = "sync.category"
	Tag        Source = "sync.tag"
	Document   Source = "sync.document"
)

// Service runs the sync job.
type Service struct {
	indexContent bool
	clock        models.Clock

	store   *repository.Store
	changes *invalidation.Log
	queue   *jobs.Queue
}

// Deps are what a Service is built from.
type Deps struct {
	// IndexContent says whether documents' content is searched, beside their titles and summaries.
	IndexContent bool
	// Clock tells when a tag was used, and how long ago one was merged.
	Clock   models.Clock
	Store   *repository.Store
	Changes *invalidation.Log
	Jobs    *jobs.Queue
}

// NewService registers its handlers with the queue.
func NewService(deps Deps) *Service {
	s := &Service{store: deps.Store, changes: deps.Changes, queue: deps.Jobs, indexContent: deps.IndexContent, clock: deps.Clock}
	for source, syncCopies := range s.syncers() {
		deps.Jobs.Handle(string(source), func(ctx context.Context, job *models.Job) error {
			if err := syncCopies(ctx, job.TenantID, models.ID(job.Payload["id"])); err != nil {
				return err
			}
			return s.recount(ctx, job.TenantID, splitIDs(job.Payload["categories"]), splitIDs(job.Payload["tags"]))
		})
	}
	deps.Jobs.Handle(reconciliation, func(ctx context.Context, job *models.Job) error {
		return s.Reconcile(ctx, job.TenantID, true, func(Drift) {})
	})
	return s
}

// A syncer brings all that follows from one source up to date.
type syncer func(ctx context.Context, tenant, id models.ID) error

func (s *Service) syncers() map[Source]syncer {
	return map[Source]syncer{
		User: s.syncUser, Role: s.syncRole, Permission: s.syncPermission, Category: s.syncCategory, Tag: s.syncTag, Document: s.syncDocument,
	}
}

// After runs a write to a source, and makes sure that its copies follow.
func (s *Service) After(ctx context.Context, source Source, tenant, id models.ID, write func() error) error {
	return s.queue.After(ctx, tenant, string(source), map[string]string{"id": string(id)}, write)
}

// Backlog counts a tenant's unfinished jobs by kind.
func (s *Service) Backlog(ctx context.Context, tenant models.ID) (map[string]int64, error) {
	return s.store.Jobs.Backlog(ctx, tenant)
}

// converge copies what it reads until that has not changed meanwhile. So of two
// jobs that race, the one that ends last copies the latest state.
func converge[V any](read func() (V, error), copyOut func(V) error) error {
	for copied := (*V)(nil); ; {
		current, err := read()
		if err != nil || copied != nil && reflect.DeepEqual(*copied, current) {
			return err
		}
		if err := copyOut(current); err != nil {
			return err
		}
		copied = &current
	}
}

// orNil takes a missing document as nil.
func orNil[T any](doc *T, err error) (*T, error) { return doc, unlessMissing(err) }

func unlessMissing(err error) error {
	if errors.Is(err, models.NotFound) {
		return nil
	}
	return err
}
