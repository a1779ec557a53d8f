package copies

import (
	"context"

	"authcenter/models"
	"authcenter/services/platform/datasync"
)

// review is the knowledge base's part of one run of the reconciler.
type review struct {
	*Service
	run     *datasync.Review
	tenant  models.ID
	sources *Sources
	// feedback is tallied by document, and published by category and by tag.
	feedback  map[models.ID]models.Stats
	published map[models.ID]int64
}

// Review implements datasync.Keeper.
func (s *Service) Review(ctx context.Context, tenant models.ID, run *datasync.Review) error {
	r := &review{
		Service: s, run: run, tenant: tenant, sources: s.Sources(tenant), feedback: map[models.ID]models.Stats{}, published: map[models.ID]int64{},
	}
	// Each step relies on the tallies of those before it.
	for _, step := range []func(context.Context) error{r.comments, r.favorites, r.documents, r.orphans, r.categories, r.tags} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

func (r *review) comments(ctx context.Context) error {
	return r.store.Comments.Each(ctx, r.tenant, func(comment *models.Comment) error {
		tally := r.feedback[comment.DocumentID]
		tally.CommentCount++
		r.feedback[comment.DocumentID] = tally
		author, err := r.sources.Person(ctx, comment.Author)
		if err == nil && author != comment.Author {
			r.run.Found("comments", comment.ID, "author", datasync.User, author.ID)
		}
		return err
	})
}

func (r *review) favorites(ctx context.Context) error {
	return r.store.Favorites.Each(ctx, r.tenant, func(favorite *models.Favorite) error {
		tally := r.feedback[favorite.DocumentID]
		tally.LikeCount++
		r.feedback[favorite.DocumentID] = tally
		user, err := r.sources.users(ctx, favorite.UserID)
		if err == nil && user == nil {
			r.run.Found("favorites", favorite.ID, "user_id", datasync.User, favorite.UserID)
		}
		return err
	})
}

func (r *review) documents(ctx context.Context) error {
	return r.store.Documents.Each(ctx, r.tenant, func(head *models.Document) error {
		found := func(field string) { r.run.Found("knowledge_documents", head.ID, field, datasync.Document, head.ID) }
		mends, err := r.sources.mends(ctx, head)
		if err != nil {
			return err
		}
		for _, mend := range mends {
			if mend.apply(head) {
				found(mend.field)
			}
		}
		if head.Search.WithContent != r.indexContent {
			found("search")
		}
		if tally := r.feedback[head.ID]; tally.CommentCount != head.Stats.CommentCount || tally.LikeCount != head.Stats.LikeCount {
			found("stats")
		}
		delete(r.feedback, head.ID)
		if head.Status == models.Published {
			for _, id := range append(head.TagIDs(), head.Category.ID) {
				r.published[id]++
			}
		}
		return nil
	})
}

func (r *review) orphans(context.Context) error {
	for document := range r.feedback {
		r.run.Found("knowledge_documents", document, "deleted, but has comments or favourites", datasync.Document, document)
	}
	return nil
}

func (r *review) categories(ctx context.Context) error {
	stored, err := r.store.Categories.All(ctx, r.tenant)
	if err != nil {
		return err
	}
	tree := models.NewCategoryTree(stored)
	for _, category := range stored {
		placed := tree.Get(category.ID)
		if placed == nil {
			if r.run.Spent(category.Meta) {
				err = r.store.Categories.Delete(ctx, r.tenant, category.ID)
			}
			if datasync.UnlessMissing(err) != nil {
				return err
			}
			continue
		}
		if !placed.Equal(category.Place) {
			r.run.Found("categories", category.ID, "path, level, ancestor_ids or children", datasync.Category, "")
		}
		if category.DocumentCount != r.published[category.ID] {
			r.run.Found("categories", category.ID, "document_count", datasync.Category, category.ID)
		}
	}
	return nil
}

func (r *review) tags(ctx context.Context) error {
	return r.store.Tags.Each(ctx, r.tenant, func(tag *models.Tag) error {
		if tag.MergedInto != "" {
			if r.run.Spent(tag.Meta) {
				return datasync.UnlessMissing(r.store.Tags.Delete(ctx, r.tenant, tag.ID))
			}
			return nil
		}
		if tag.UsageCount != r.published[tag.ID] {
			r.run.Found("tags", tag.ID, "usage_count", datasync.Tag, tag.ID)
		}
		creator, err := r.sources.Person(ctx, models.Person{ID: tag.CreatedBy, Username: tag.CreatedByName, Application: tag.CreatedByApplication})
		if err == nil && creator.Label() != tag.CreatedByName {
			r.run.Found("tags", tag.ID, "created_by_name", datasync.User, tag.CreatedBy)
		}
		return err
	})
}
