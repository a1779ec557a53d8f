// Package datasync carries a change of a source, such as a role's name, to every
// copy of it, and keeps the stored counts. Its reconciler mends whatever has drifted.
package datasync

import (
	"context"
	"maps"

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
	knowledge Keeper
	clock     models.Clock

	store   *repository.Store
	changes *invalidation.Log
	queue   *jobs.Queue
}

// Deps are what a Service is built from.
type Deps struct {
	// Knowledge keeps the copies in the knowledge base.
	Knowledge Keeper
	// Clock tells how long ago a category or a tag was merged.
	Clock   models.Clock
	Store   *repository.Store
	Changes *invalidation.Log
	Jobs    *jobs.Queue
}

// NewService registers its handlers with the queue.
func NewService(deps Deps) *Service {
	s := &Service{store: deps.Store, changes: deps.Changes, queue: deps.Jobs, knowledge: deps.Knowledge, clock: deps.Clock}
	for source, syncCopies := range s.syncers() {
		deps.Jobs.HandleMerged(string(source), func(ctx context.Context, job *models.Job) error {
			if err := syncCopies(ctx, job.TenantID, models.ID(job.Payload["id"])); err != nil {
				return err
			}
			return s.knowledge.Finish(ctx, job)
		})
	}
	deps.Jobs.HandleMerged(reconciliation, func(ctx context.Context, job *models.Job) error {
		return s.Reconcile(ctx, job.TenantID, true, func(Drift) {})
	})
	return s
}

// A Syncer brings all that follows from one source up to date.
type Syncer func(ctx context.Context, tenant, id models.ID) error

// Keeper keeps the copies of a higher wing.
type Keeper interface {
	Syncers() map[Source]Syncer
	// Finish runs after the syncer of each job.
	Finish(ctx context.Context, job *models.Job) error
	// Review compares the wing's copies with their sources.
	Review(ctx context.Context, tenant models.ID, run *Review) error
}

func (s *Service) syncers() map[Source]Syncer {
	syncers := map[Source]Syncer{Role: s.syncRole, Permission: s.syncPermission}
	maps.Copy(syncers, s.knowledge.Syncers())
	return syncers
}

// After runs a write to a source, and makes sure that its copies follow.
func (s *Service) After(ctx context.Context, source Source, tenant, id models.ID, write func() error) error {
	return s.queue.After(ctx, tenant, string(source), map[string]string{"id": string(id)}, write)
}

// Backlog counts a tenant's unfinished jobs by kind.
func (s *Service) Backlog(ctx context.Context, tenant models.ID) (map[string]int64, error) {
	return s.store.Jobs.Backlog(ctx, tenant)
}
