package knowledge

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

// These run the checks of a route without its work, for authz.Rehearse.

// Head reads a document that the actor sees, without its content. It counts no view.
func (s *Service) Head(ctx context.Context, actor *authz.Subject, id models.ID) (*models.Document, error) {
	a, err := s.accessOf(ctx, actor)
	if err != nil {
		return nil, err
	}
	head, err := a.open(ctx, s.store.Documents.Head, id)
	if err != nil {
		return nil, err
	}
	return a.redact(ctx, head), nil
}

// CheckDocument fails as the route for a right would on a document, whatever state that route needs it in.
func (s *Service) CheckDocument(ctx context.Context, actor *authz.Subject, right models.Right, id models.ID) error {
	var permit func(context.Context, *access, *models.Document) error
	switch right {
	case models.ReadDocuments, models.SearchDocuments, models.WriteComments, models.KeepFavorites, models.DeleteDocuments:
		_, _, err := s.openHead(ctx, actor, id, right)
		return err
	case models.UpdateDocuments:
		permit = mayEdit
	case models.ApproveDocuments, models.PublishDocuments:
		permit = holding(right)
	default:
		return models.InvalidParams.Field("action", "must be one of knowledge:READ, SEARCH, COMMENT, FAVORITE, UPDATE, DELETE, APPROVE and PUBLISH for a document")
	}
	a, err := s.accessOf(ctx, actor)
	if err != nil {
		return err
	}
	head, err := a.open(ctx, s.store.Documents.Head, id)
	if err != nil {
		return err
	}
	return permit(ctx, a, head)
}

// CheckCategory fails as the route for a right would on a category: reading it, filing a new document in
// it, or managing it. For any other right it reports that no route is about the category itself.
func (s *Service) CheckCategory(ctx context.Context, actor *authz.Subject, right models.Right, id models.ID) (routed bool, err error) {
	a, err := s.currentAccess(ctx, actor)
	if err != nil {
		return true, err
	}
	category := a.tree.Get(id)
	switch {
	case category == nil:
		return true, repository.Missing("category")
	case !a.admitted(category):
		return true, a.refuse(ctx, right, a.whyClosed(ctx, category))
	}
	switch right {
	case models.ReadDocuments:
		return true, a.checkShown(ctx, category)
	case models.CreateDocuments:
		return true, a.require(ctx, right, a.draftIn(category))
	case models.CreateCategories, models.UpdateCategories, models.DeleteCategories:
		_, err = a.managed(ctx, right, id, "")
		return true, err
	case models.ManageCategories:
		return true, a.require(ctx, right, facts{category: category})
	}
	return false, nil
}

func (a *access) checkShown(ctx context.Context, category *models.Category) error {
	if err := a.authz.RequireSomewhere(ctx, a.actor, models.ReadDocuments); err != nil {
		return err
	}
	if _, err := a.Category(ctx, a.actor, category.ID); errors.Is(err, models.NotFound) {
		return a.refuse(ctx, models.ReadDocuments, a.whyHidden(ctx, a.ownIn(category)))
	} else if err != nil {
		return err
	}
	// The category may be shown for other documents than the actor's own, and then there is no one grant to name.
	if request := a.ownIn(category).request(models.ReadDocuments); a.authz.Decide(ctx, a.actor, request).Allowed {
		return a.authz.Require(ctx, a.actor, request)
	}
	return nil
}
