// Package copies keeps true what the knowledge base has copied and counted: the names of
// categories, tags and people in its documents, the places of categories, and the counts.
package copies

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/datasync"
	"authcenter/services/platform/jobs"
)

// Deps are what a Service is built from.
type Deps struct {
	Store *repository.Store
	Jobs  *jobs.Queue
	// IndexContent says whether documents' content is searched, beside their titles and summaries.
	IndexContent bool
	// Clock tells when a tag was used.
	Clock models.Clock
}

// Service is the knowledge base's half of the sync job.
type Service struct {
	store        *repository.Store
	queue        *jobs.Queue
	indexContent bool
	clock        models.Clock
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	return &Service{store: deps.Store, queue: deps.Jobs, indexContent: deps.IndexContent, clock: deps.Clock}
}

// Syncers implements datasync.Keeper.
func (s *Service) Syncers() map[datasync.Source]datasync.Syncer {
	return map[datasync.Source]datasync.Syncer{
		datasync.User: s.syncUser, datasync.Category: s.syncCategory, datasync.Tag: s.syncTag, datasync.Document: s.syncDocument,
	}
}

// Finish implements datasync.Keeper. It counts again in the categories and tags that a job names.
func (s *Service) Finish(ctx context.Context, job *models.Job) error {
	return s.recount(ctx, job.TenantID, splitIDs(job.Payload["categories"]), splitIDs(job.Payload["tags"]))
}
