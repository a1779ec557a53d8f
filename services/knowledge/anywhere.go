package knowledge

import (
	"context"

	"authcenter/models"
	"authcenter/services/access/authz"
)

// RequireAnywhere guards what belongs to no category, such as a tag or a
// conversation: a role that is scoped to a category counts for it too.
func (s *Service) RequireAnywhere(ctx context.Context, actor *authz.Subject, right models.Right) error {
	a, err := s.accessOf(ctx, actor)
	if err != nil {
		return err
	}
	for _, id := range append([]models.ID{""}, actor.ScopedCategories()...) {
		if a.allows(ctx, right, a.ownIn(a.tree.Get(id))) {
			return nil
		}
	}
	return a.require(ctx, right, a.ownIn(nil))
}

// ownIn describes a published thing of the actor's own.
func (a *access) ownIn(category *models.Category) facts {
	return facts{category, a.actor.User.ID, a.actor.User.Profile.Department, models.Published}
}

// draftIn describes a new document of the actor's own.
func (a *access) draftIn(category *models.Category) facts {
	draft := a.ownIn(category)
	draft.status = models.Draft
	return draft
}

// explainNothing fails with the reason if one of the rights reaches no published
// document at all, as when a policy closes the knowledge base: an empty list would mislead.
func (a *access) explainNothing(ctx context.Context, rights ...models.Right) error {
	for _, right := range rights {
		reach, err := a.visibility(ctx, func(ctx context.Context, f facts) bool { return a.allows(ctx, right, f) }, []models.Right{right}, models.Published)
		if err == nil && len(reach) == 0 {
			err = a.require(ctx, right, a.ownIn(nil))
		}
		if err != nil {
			return err
		}
	}
	return nil
}
