package knowledge

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

// TagNamed finds the tag whose name folds like the given one.
func (s *Service) TagNamed(ctx context.Context, actor *authz.Subject, name string) (*models.Tag, error) {
	// Of the names that begin with a text, that text itself sorts first.
	page, err := s.store.Tags.List(ctx, actor.Tenant.ID, "", repository.ListQuery{Page: 1, PageSize: 1, Q: name, Sort: "name"})
	if err != nil {
		return nil, err
	}
	if len(page.Items) == 0 || page.Items[0].NameKey != models.Fold(name) {
		return nil, repository.Missing("tag")
	}
	return page.Items[0], nil
}

// EnsureTags gives the ids of the named tags, and creates those that are missing if the actor may.
func (s *Service) EnsureTags(ctx context.Context, actor *authz.Subject, field string, names []string) ([]models.ID, error) {
	var checks models.Checks
	if len(names) > maxTags {
		checks.Fail(field, "must have at most %d tags", maxTags)
	}
	for i := range names {
		checks.Clean(field, &names[i], models.Name(1, 64))
	}
	if err := checks.Err(); err != nil {
		return nil, err
	}
	var ids []models.ID
	for _, name := range names {
		tag, err := s.TagNamed(ctx, actor, name)
		if errors.Is(err, models.NotFound) {
			tag, err = s.CreateTag(ctx, actor, TagPatch{Name: &name})
		}
		if errors.Is(err, models.Conflict) {
			tag, err = s.TagNamed(ctx, actor, name)
		}
		if errors.Is(err, models.PermissionDenied) {
			err = models.PermissionDenied.Field(field, "names a new tag, and you may not create tags")
		}
		if err != nil {
			return nil, err
		}
		ids = append(ids, tag.ID)
	}
	return ids, nil
}

// OwnTag is Tag for one that the actor may change or delete.
func (s *Service) OwnTag(ctx context.Context, actor *authz.Subject, id models.ID) (*models.Tag, error) {
	use := models.UpdateTags
	if !s.authz.Unhindered(ctx, actor, facts{owner: actor.User.ID, department: actor.User.Profile.Department}.request(use)).Allowed {
		use = models.DeleteTags
	}
	tag, err := s.ownedTag(ctx, actor, use, id)
	if err != nil {
		return nil, err
	}
	return tag, s.showUsage(ctx, actor, tag)
}
