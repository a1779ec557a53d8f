package copies

import (
	"context"
	"strings"

	"authcenter/internal/search"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/datasync"
)

// Recount names the categories and tags whose counts a write to a document changes.
type Recount struct{ Categories, Tags []models.ID }

// AroundDocument runs a write to a document, or to its comments or favourites.
// Before it returns, the counts have followed, and so have any sources that changed meanwhile.
func (s *Service) AroundDocument(ctx context.Context, tenant, id models.ID, recount Recount, write func() error) error {
	payload := map[string]string{"id": string(id), "categories": joinIDs(recount.Categories), "tags": joinIDs(recount.Tags)}
	return s.queue.Around(ctx, tenant, string(datasync.Document), payload, write)
}

func joinIDs(ids []models.ID) (joined string) {
	for _, id := range ids {
		joined += string(id) + " "
	}
	return joined
}

func splitIDs(joined string) (ids []models.ID) {
	for id := range strings.FieldsSeq(joined) {
		ids = append(ids, models.ID(id))
	}
	return ids
}

// syncDocument writes until a read finds nothing to write, so it ends right whatever races with it.
func (s *Service) syncDocument(ctx context.Context, tenant, id models.ID) error {
	var recount Recount
	for {
		head, err := datasync.OrNil(s.store.Documents.Head(ctx, tenant, id))
		if err != nil {
			return err
		}
		if head == nil {
			if err := s.store.Comments.DeleteFor(ctx, tenant, id); err != nil {
				return err
			}
			return s.store.Favorites.DeleteFor(ctx, tenant, id)
		}
		mended, err := s.mendDocument(ctx, head)
		if datasync.UnlessMissing(err) != nil {
			return err
		}
		if mended {
			recount = Recount{append(recount.Categories, head.Category.ID), append(recount.Tags, head.TagIDs()...)}
			continue
		}
		counted, err := s.countFeedback(ctx, head)
		if datasync.UnlessMissing(err) != nil {
			return err
		}
		if !counted {
			return s.recount(ctx, tenant, recount.Categories, recount.Tags)
		}
	}
}

func (s *Service) mendDocument(ctx context.Context, head *models.Document) (wrote bool, err error) {
	mends, err := s.Sources(head.TenantID).mends(ctx, head)
	if err != nil || len(mends) == 0 && head.Search.WithContent == s.indexContent {
		return false, err
	}
	_, err = s.store.Documents.Update(ctx, head.TenantID, head.ID, func(doc *models.Document) error {
		for _, mend := range mends {
			mend.apply(doc)
		}
		if doc.Search.WithContent != s.indexContent {
			doc.Search = search.Index(&doc.Edition, s.indexContent)
		}
		return nil
	})
	return true, err
}

func (s *Service) countFeedback(ctx context.Context, head *models.Document) (wrote bool, err error) {
	comments, err := s.store.Comments.CountFor(ctx, head.TenantID, head.ID)
	if err != nil {
		return false, err
	}
	likes, err := s.store.Favorites.CountFor(ctx, head.TenantID, head.ID)
	if err != nil || comments == head.Stats.CommentCount && likes == head.Stats.LikeCount {
		return false, err
	}
	return true, s.store.Documents.SetFeedback(ctx, head.TenantID, head.ID, comments, likes)
}

// recount counts the published documents of categories and tags, or of their heirs.
func (s *Service) recount(ctx context.Context, tenant models.ID, categories, tags []models.ID) error {
	for _, id := range categories {
		if err := untilSettled(func() (bool, error) { return s.countCategory(ctx, tenant, id) }); err != nil {
			return err
		}
	}
	for _, id := range tags {
		if err := untilSettled(func() (bool, error) { return s.countTag(ctx, tenant, id) }); err != nil {
			return err
		}
	}
	return nil
}

// untilSettled repeats a step until it has nothing to write. Whoever writes last checks last.
func untilSettled(step func() (wrote bool, err error)) error {
	for {
		if wrote, err := step(); err != nil || !wrote {
			return datasync.UnlessMissing(err)
		}
	}
}

func (s *Service) countCategory(ctx context.Context, tenant, id models.ID) (wrote bool, err error) {
	category, err := heir(ctx, s.Sources(tenant).categories, id, categoryHeir)
	if category == nil {
		return false, err
	}
	filter := repository.PublishedDocuments()
	filter.Categories = repository.Only(category.ID)
	count, err := s.store.Documents.Count(ctx, tenant, filter)
	if err != nil || count == category.DocumentCount {
		return false, err
	}
	return true, s.store.Categories.SetCount(ctx, tenant, category.ID, count)
}

func (s *Service) countTag(ctx context.Context, tenant, id models.ID) (wrote bool, err error) {
	tag, err := heir(ctx, s.Sources(tenant).tags, id, tagHeir)
	if tag == nil {
		return false, err
	}
	filter := repository.PublishedDocuments()
	filter.TagID = tag.ID
	count, err := s.store.Documents.Count(ctx, tenant, filter)
	if err != nil || count == tag.UsageCount {
		return false, err
	}
	_, err = s.store.Tags.Update(ctx, tenant, tag.ID, func(tag *models.Tag) error {
		if count > tag.UsageCount {
			tag.LastUsedAt = new(s.clock.Now())
		}
		tag.UsageCount = count
		return nil
	})
	return true, err
}
