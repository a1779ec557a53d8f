package knowledge

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

// Locate tells the decision function where a category stands, and whether a restriction shuts a subject out of it.
func (s *Service) Locate(ctx context.Context, subject *authz.Subject, id models.ID) (lineage []string, restriction string, err error) {
	a, err := s.accessOf(ctx, subject)
	if err != nil {
		return nil, "", err
	}
	// The cached tree alone is asked: an application could send unknown ids at any rate.
	category := a.tree.Holder(id)
	if category == nil {
		return nil, "", repository.Missing("category")
	}
	if !a.admitted(category) {
		restriction = a.whyClosed(ctx, category).Reason
	}
	return category.LineageText(), restriction, nil
}

// CategoryName is empty for a category that is gone, or in which the viewer neither has a role, reads nor manages.
func (s *Service) CategoryName(ctx context.Context, viewer *authz.Subject, id models.ID) string {
	a, err := s.accessOf(ctx, viewer)
	if err != nil {
		return ""
	}
	category := a.tree.Get(id)
	if category == nil || !a.admitted(category) {
		return ""
	}
	// The role is asked about first: the reason for a refusal below names such a category in turn.
	if slices.ContainsFunc(viewer.User.Roles, func(grant models.RoleGrant) bool { return grant.CategoryID == id }) ||
		a.reads(ctx, a.ownIn(category)) || a.allows(ctx, models.ManageCategories, facts{category: category}, models.ReadCategories) {
		return category.Name
	}
	return ""
}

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
