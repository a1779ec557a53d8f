package tenant

import (
	"context"

	"authcenter/models"
	"authcenter/services/changes"
)

// AddUser stores a new user in their tenant.
func (s *Service) AddUser(ctx context.Context, user *models.User) error {
	return s.Store.Users.Create(ctx, user)
}

// RemoveUser deletes a user who is already inactive.
func (s *Service) RemoveUser(ctx context.Context, user *models.User) error {
	return changes.Delete(ctx, s.Changes, models.UserChanged, s.Store.Users, user.TenantID, user.ID)
}
