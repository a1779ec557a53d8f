package account

import (
	"context"
	"errors"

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

// ChangePassword sets the caller's password and ends their other sessions.
func (s *Service) ChangePassword(ctx context.Context, caller *session.Caller, current, next string) error {
	user, err := s.Get(ctx, caller.Tenant.ID, caller.User.ID)
	if err != nil {
		return err
	}
	wrong := models.InvalidCredentials.Field("current_password", "is wrong")
	if err := s.Login.ConfirmPassword(ctx, user, current); errors.Is(err, models.InvalidCredentials) {
		return wrong
	} else if err != nil {
		return err
	}
	hash, err := s.Hasher.Accept(ctx, "new_password", next, user)
	if err != nil {
		return err
	}
	_, err = s.Sessions.UpdateUser(ctx, user.TenantID, user.ID, func(stored *models.User) error {
		// Someone else's change, or an admin's reset, came first and must stand.
		if stored.SessionEpoch != user.SessionEpoch || !stored.Keeps(caller.Session) {
			return wrong
		}
		stored.PasswordHash = hash
		stored.EndSessions(caller.Session.ID)
		return nil
	})
	if err != nil {
		return err
	}
	return s.record(ctx, "user.change_password", user, nil)
}
