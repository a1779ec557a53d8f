package knowledge

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

// showUsage is countUsage for reading tags, which is for those who may read some document.
func (s *Service) showUsage(ctx context.Context, actor *authz.Subject, tags ...*models.Tag) error {
	a, readable, err := s.countUsage(ctx, actor, tags...)
	if err != nil || len(readable) > 0 {
		return err
	}
	return a.explainNothing(ctx, models.ReadDocuments)
}

// countUsage leaves out of the tags' counts the documents that the actor may not read.
func (s *Service) countUsage(ctx context.Context, actor *authz.Subject, tags ...*models.Tag) (*access, repository.Visibility, error) {
	a, err := s.accessOf(ctx, actor)
	if err != nil {
		return nil, nil, err
	}
	readable, err := a.readable(ctx)
	for i := 0; err == nil && i < len(tags); i++ {
		if tags[i].UsageCount, err = a.usage(ctx, readable, tags[i]); tags[i].UsageCount == 0 && !everything(readable) {
			tags[i].LastUsedAt = nil
		}
	}
	return a, readable, err
}

func everything(readable repository.Visibility) bool {
	return byCategoryAlone(readable) && readable[0].Categories.Everything()
}

func (a *access) usage(ctx context.Context, readable repository.Visibility, tag *models.Tag) (int64, error) {
	if tag.UsageCount == 0 || everything(readable) {
		return tag.UsageCount, nil
	}
	return a.store.Documents.Count(ctx, a.tenant, repository.DocumentFilter{Visible: readable, TagID: tag.ID})
}
