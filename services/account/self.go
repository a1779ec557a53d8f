package account

import (
	"context"

	"authcenter/models"
	"authcenter/services/audit"
	"authcenter/services/session"
)

// UpdateOwn changes the caller's username and profile.
func (s *Service) UpdateOwn(ctx context.Context, caller *session.Caller, username *string, profile ProfilePatch) (*models.User, error) {
	patch := Patch{Username: username, Profile: profile}
	if err := patch.clean(s.Config.SMS.DefaultRegion); err != nil {
		return nil, err
	}
	var diff audit.Diff
	var user *models.User
	err := s.renaming(ctx, caller.Tenant.ID, caller.User.ID, patch, func() (err error) {
		user, err = s.Sessions.UpdateUser(ctx, caller.Tenant.ID, caller.User.ID, func(user *models.User) (err error) {
			if err := profile.refuseOwnStanding(user.Profile); err != nil {
				return err
			}
			diff, err = patch.apply(user)
			return err
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	return user, s.record(ctx, "user.update", user, diff)
}
