package account

import (
	"context"

	"authcenter/models"
	"authcenter/services/access/guard"
	"authcenter/services/people/login"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/notify"
)

// EnsureFirstAdmin creates an Admin in a tenant that has no users, and otherwise
// does nothing and returns nil. Of instances that start together, one creates it.
func (s *Service) EnsureFirstAdmin(ctx context.Context, tenant models.ID, username, email, password string) (*models.User, error) {
	if populated, err := s.store.Users.Any(ctx, tenant); err != nil || populated {
		return nil, err
	}
	patch := Patch{Username: &username, Email: &email, Password: &password}
	if err := patch.clean(s.config.SMS.DefaultRegion); err != nil {
		return nil, err
	}
	admin, err := s.draft(ctx, tenant, patch, models.RoleAdmin, "")
	if err != nil {
		return nil, err
	}
	var created *models.User
	err = s.guard.AsOperator(ctx, tenant, func(ctx context.Context, turn *guard.Turn) error {
		if populated, err := s.store.Users.Any(ctx, tenant); err != nil || populated {
			return err
		}
		created = admin
		return turn.AddUser(ctx, admin)
	})
	return created, err
}

// ResetPassword is for whoever runs the server. It sets a user's password,
// ends their sessions and lifts their lockout; it leaves their status alone.
func (s *Service) ResetPassword(ctx context.Context, id login.Identifier, password string) (*models.User, error) {
	user, err := s.login.Find(ctx, id)
	if err != nil {
		return nil, err
	}
	hash, err := s.hasher.Accept(ctx, "password", password, user)
	if err != nil {
		return nil, err
	}
	err = s.guard.AsOperator(ctx, user.TenantID, func(ctx context.Context, turn *guard.Turn) error {
		_, user, err = turn.ChangeUser(ctx, user.ID, audit.UserResetPassword, func(user *models.User) (audit.Diff, error) {
			s.hasher.Set(user, hash, s.clock.Now())
			user.EndSessions("")
			return nil, nil
		})
		return err
	})
	if err != nil {
		return nil, err
	}
	s.mailer.Notify(ctx, user, notify.PasswordChanged)
	return user, s.login.Unlock(ctx, user)
}

// ResetFactorsOf is ResetFactors for whoever runs the server, when no admin can sign in.
func (s *Service) ResetFactorsOf(ctx context.Context, id login.Identifier) (*models.User, error) {
	user, err := s.login.Find(ctx, id)
	if err != nil {
		return nil, err
	}
	return user, s.guard.AsOperator(ctx, user.TenantID, func(ctx context.Context, turn *guard.Turn) error { return s.resetFactors(ctx, turn, user.ID) })
}
