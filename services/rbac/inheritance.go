package rbac

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/services/authz"
)

// mayInherit checks the parents that a role is to gain: each is as good as a grant of that role.
func mayInherit(ctx context.Context, authority *authz.Authority, role *models.Role, had []models.ID) error {
	for _, id := range role.ParentIDs {
		if slices.Contains(had, id) {
			continue
		}
		parent, err := authority.Role(id)
		if err != nil {
			return models.InvalidParams.Field("parent_ids", "there is no role %s", id)
		}
		if authority.Descends(parent, role.ID) {
			return models.Conflict.Field("parent_ids", "would make a cycle: %s is this role, or inherits from it", parent.Name)
		}
		if err := authority.MayGrantRole(ctx, parent); err != nil {
			return err
		}
	}
	return nil
}

// disinherit takes a role out of the parents of its heirs.
func (s *Service) disinherit(ctx context.Context, heirs []*models.Role, parent models.ID) error {
	for _, heir := range heirs {
		_, err := s.writeRole(ctx, heir, func(heir *models.Role) error {
			heir.ParentIDs = slices.DeleteFunc(heir.ParentIDs, func(id models.ID) bool { return id == parent })
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
