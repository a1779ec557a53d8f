package knowledge

import (
	"context"
	"errors"
	"slices"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/knowledge/copies"
	"authcenter/services/platform/audit"
)

const (
	maxComment = 5000
	// MaxFavorites keeps a user's favourites few enough to filter a list by.
	MaxFavorites = 1000
)

func cleanComment(content *string) error {
	var checks models.Checks
	checks.Clean("content", content, filled(maxComment))
	return checks.Err()
}

// Comments returns a page of a document's comments.
func (s *Service) Comments(ctx context.Context, actor *authz.Subject, document models.ID, query repository.ListQuery) (repository.Page[models.Comment], error) {
	if _, _, err := s.openHead(ctx, actor, document, models.ReadDocuments); err != nil {
		return repository.Page[models.Comment]{}, err
	}
	return s.store.Comments.List(ctx, actor.Tenant.ID, document, query)
}

// AddComment comments on a document that the actor sees.
func (s *Service) AddComment(ctx context.Context, actor *authz.Subject, document models.ID, content string) (*models.Comment, error) {
	if err := cleanComment(&content); err != nil {
		return nil, err
	}
	a, _, err := s.openHead(ctx, actor, document, models.WriteComments)
	if err != nil {
		return nil, err
	}
	comment := &models.Comment{Meta: models.Meta{ID: models.RequestedID(ctx), TenantID: a.tenant}, DocumentID: document, Author: personOf(actor), Content: content}
	if err := s.copies.AroundDocument(ctx, a.tenant, document, copies.Recount{}, func() error { return s.store.Comments.Create(ctx, comment) }); err != nil {
		return nil, err
	}
	return comment, errors.Join(s.recordComment(ctx, audit.CommentCreate, comment), s.copies.Signed(ctx, a.tenant, comment.Author))
}

func (s *Service) recordComment(ctx context.Context, action audit.Action, comment *models.Comment) error {
	return s.record(ctx, action, comment.Meta, "", map[string]string{"document_id": string(comment.DocumentID)})
}

// Comment reads a comment by its id alone, if the actor sees its document.
func (s *Service) Comment(ctx context.Context, actor *authz.Subject, id models.ID) (*models.Comment, error) {
	comment, err := s.store.Comments.Get(ctx, actor.Tenant.ID, id)
	if err == nil {
		_, _, err = s.openHead(ctx, actor, comment.DocumentID, models.ReadDocuments)
	}
	if err != nil {
		return nil, err
	}
	return comment, nil
}

// comment reads one comment of a document that the actor sees, and the facts of that document.
func (s *Service) comment(ctx context.Context, actor *authz.Subject, document, id models.ID) (*models.Comment, facts, error) {
	a, head, err := s.openHead(ctx, actor, document, models.ReadDocuments)
	if err != nil {
		return nil, facts{}, err
	}
	comment, err := s.store.Comments.Get(ctx, a.tenant, id)
	if err == nil && comment.DocumentID != document {
		err = repository.Missing("comment")
	}
	return comment, a.factsOf(head)[0], err
}

// EditComment changes the actor's own comment.
func (s *Service) EditComment(ctx context.Context, actor *authz.Subject, document, id models.ID, content string) (*models.Comment, error) {
	if err := cleanComment(&content); err != nil {
		return nil, err
	}
	comment, on, err := s.comment(ctx, actor, document, id)
	if err != nil {
		return nil, err
	}
	if comment.Author.ID != actor.User.ID {
		return nil, s.authz.Refuse(ctx, actor, "only its author may change a comment")
	}
	if err := s.authz.Require(ctx, actor, on.request(models.WriteComments)); err != nil {
		return nil, err
	}
	comment, err = s.store.Comments.Update(ctx, comment.TenantID, id, func(stored *models.Comment) error {
		stored.Content = content
		return nil
	})
	if err != nil {
		return nil, err
	}
	return comment, s.recordComment(ctx, audit.CommentUpdate, comment)
}

// DeleteComment removes the actor's own comment, or any on a document that they may delete.
func (s *Service) DeleteComment(ctx context.Context, actor *authz.Subject, document, id models.ID) error {
	comment, on, err := s.comment(ctx, actor, document, id)
	if err == nil && comment.Author.ID != actor.User.ID {
		err = s.authz.Require(ctx, actor, on.request(models.DeleteDocuments))
	}
	if err != nil {
		return err
	}
	err = s.copies.AroundDocument(ctx, comment.TenantID, document, copies.Recount{}, func() error { return s.store.Comments.Delete(ctx, comment.TenantID, id) })
	if err != nil {
		return err
	}
	return s.recordComment(ctx, audit.CommentDelete, comment)
}

// AddFavorite makes a document one of the actor's favourites, if it is not already.
func (s *Service) AddFavorite(ctx context.Context, actor *authz.Subject, document models.ID) error {
	a, head, err := s.openHead(ctx, actor, document, models.KeepFavorites)
	if err != nil {
		return err
	}
	if actor.Application {
		return s.authz.Refuse(ctx, actor, "an application has no favourites")
	}
	favorites, err := s.store.Favorites.Of(ctx, a.tenant, actor.User.ID)
	if err != nil || slices.ContainsFunc(favorites, func(f *models.Favorite) bool { return f.DocumentID == document }) {
		return err
	}
	if len(favorites) >= MaxFavorites {
		return models.QuotaExceeded.New("A user can have at most %d favourites.", MaxFavorites)
	}
	err = s.copies.AroundDocument(ctx, a.tenant, document, copies.Recount{}, func() error {
		return s.store.Favorites.Create(ctx, &models.Favorite{Meta: models.Meta{TenantID: a.tenant}, DocumentID: document, UserID: actor.User.ID})
	})
	if errors.Is(err, models.Conflict) {
		return nil
	} else if err != nil {
		return err
	}
	return s.record(ctx, audit.DocumentFavorite, head.Meta, head.Title, nil)
}

// RemoveFavorite undoes AddFavorite, also for a document that the actor can no longer see.
func (s *Service) RemoveFavorite(ctx context.Context, actor *authz.Subject, document models.ID) error {
	tenant := actor.Tenant.ID
	favorite, err := s.store.Favorites.Find(ctx, tenant, actor.User.ID, document)
	if err == nil {
		err = s.copies.AroundDocument(ctx, tenant, document, copies.Recount{}, func() error { return s.store.Favorites.Delete(ctx, tenant, favorite.ID) })
	}
	if errors.Is(err, models.NotFound) {
		_, _, err = s.openHead(ctx, actor, document, models.KeepFavorites)
		return err
	} else if err != nil {
		return err
	}
	return s.record(ctx, audit.DocumentUnfavorite, models.Meta{ID: document, TenantID: tenant}, "", nil)
}

// CountShare notes that the actor has passed a document's link on.
func (s *Service) CountShare(ctx context.Context, actor *authz.Subject, document models.ID) error {
	a, head, err := s.openHead(ctx, actor, document, models.ReadDocuments)
	if err == nil {
		err = s.store.Documents.AddUse(ctx, a.tenant, document, 0, 1)
	}
	if err != nil {
		return err
	}
	return s.record(ctx, audit.DocumentShare, head.Meta, head.Title, nil)
}
