package datasync

import (
	"context"

	"authcenter/models"
)

func (r *review) roles(ctx context.Context) error {
	roles, err := r.store.Roles.All(ctx, r.tenant)
	if err != nil {
		return err
	}
	permissions := remember(r.store.Permissions, r.tenant)
	for _, role := range roles {
		for _, listed := range role.Permissions {
			source, err := permissions(ctx, listed.PermissionID)
			if err != nil {
				return err
			}
			if source == nil || source.Name != listed.Name || source.Resource != listed.Resource || source.Action != listed.Action {
				r.found("roles", role.ID, "permissions", Permission, listed.PermissionID)
			}
		}
	}
	return nil
}

func (r *review) users(ctx context.Context) error {
	roles := remember(r.store.Roles, r.tenant)
	return r.store.Census.Each(ctx, r.tenant, func(user *models.User) error {
		for _, grant := range user.Roles {
			source, err := roles(ctx, grant.RoleID)
			if err != nil {
				return err
			}
			if source == nil || source.Name != grant.RoleName {
				r.found("users", user.ID, "roles", Role, grant.RoleID)
			}
		}
		return nil
	})
}

func (r *review) comments(ctx context.Context) error {
	return r.store.Comments.Each(ctx, r.tenant, func(comment *models.Comment) error {
		tally := r.feedback[comment.DocumentID]
		tally.CommentCount++
		r.feedback[comment.DocumentID] = tally
		author, err := r.sources.Person(ctx, comment.Author)
		if err == nil && author != comment.Author {
			r.found("comments", comment.ID, "author", User, author.ID)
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
			r.found("favorites", favorite.ID, "user_id", User, favorite.UserID)
		}
		return err
	})
}

func (r *review) documents(ctx context.Context) error {
	return r.store.Documents.Each(ctx, r.tenant, func(head *models.Document) error {
		found := func(field string) { r.found("knowledge_documents", head.ID, field, Document, head.ID) }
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
		r.found("knowledge_documents", document, "deleted, but has comments or favourites", Document, document)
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
			if r.spent(category.Meta) {
				err = r.store.Categories.Delete(ctx, r.tenant, category.ID)
			}
			if unlessMissing(err) != nil {
				return err
			}
			continue
		}
		if !placed.Equal(category.Place) {
			r.found("categories", category.ID, "path, level, ancestor_ids or children", Category, "")
		}
		if category.DocumentCount != r.published[category.ID] {
			r.found("categories", category.ID, "document_count", Category, category.ID)
		}
	}
	return nil
}

func (r *review) tags(ctx context.Context) error {
	return r.store.Tags.Each(ctx, r.tenant, func(tag *models.Tag) error {
		if tag.MergedInto != "" {
			if r.spent(tag.Meta) {
				return unlessMissing(r.store.Tags.Delete(ctx, r.tenant, tag.ID))
			}
			return nil
		}
		if tag.UsageCount != r.published[tag.ID] {
			r.found("tags", tag.ID, "usage_count", Tag, tag.ID)
		}
		creator, err := r.sources.Person(ctx, models.Person{ID: tag.CreatedBy, Username: tag.CreatedByName, Application: tag.CreatedByApplication})
		if err == nil && creator.Label() != tag.CreatedByName {
			r.found("tags", tag.ID, "created_by_name", User, tag.CreatedBy)
		}
		return err
	})
}
