package account

import (
	"context"
	"errors"
	"slices"

	"authcenter/models"
	"authcenter/services/people/login"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/notify"
	"authcenter/services/tokens/session"
)

// ChangePassword sets the caller's password and ends their other sessions. A recent
// sign-in stands in for the current password if there is none, or if it was by SMS:
// that is how someone without an e-mail address replaces a forgotten one.
func (s *Service) ChangePassword(ctx context.Context, caller *session.Caller, current, next string) error {
	user, err := s.Get(ctx, caller.Tenant.ID, caller.User.ID)
	switch {
	case err != nil:
	case current != "":
		err = s.confirmPassword(ctx, user, "current_password", current)
	case NeedsCurrentPassword(user, caller.Session):
		err = models.InvalidParams.Field("current_password", "is required")
	default:
		err = s.RequireRecent(caller)
	}
	if err != nil {
		return err
	}
	_, err = s.replacePassword(ctx, audit.UserChangePassword, user, "new_password", next, func(stored *models.User) error {
		// Someone else's change, or an admin's reset, came first and must stand.
		if stored.SessionEpoch != user.SessionEpoch || !stored.Keeps(caller.Session) {
			return models.InvalidCredentials.Field("current_password", "is wrong")
		}
		stored.EndSessions(caller.Session.ID)
		return nil
	})
	return err
}

// NeedsCurrentPassword reports whether ChangePassword demands it however recent the session is.
func NeedsCurrentPassword(user *models.User, signIn *models.Session) bool {
	return user.PasswordHash != "" && !slices.Contains(signIn.AMR, login.BySMS)
}

// RenewPassword meets the step that Admit asks of an expired or temporary password.
func (s *Service) RenewPassword(ctx context.Context, token, next string) (*login.Proof, error) {
	pending, err := s.login.Waiting(ctx, token, login.NewPassword)
	if err != nil {
		return nil, err
	}
	// Ending the sessions ends the step too, so of racing requests one passes.
	user, err := s.replacePassword(ctx, audit.UserChangePassword, pending.User, "new_password", next, func(stored *models.User) error {
		if !pending.From.Allows(stored) {
			return login.StepEnded()
		}
		stored.EndSessions("")
		return nil
	})
	if err != nil {
		return nil, err
	}
	// The proof moves on to the epoch that it has just raised, and stays at the tenant's.
	return &login.Proof{User: user, AMR: pending.AMR, From: pending.From.AndUser(user.ID, user.SessionEpoch)}, nil
}

func (s *Service) confirmPassword(ctx context.Context, user *models.User, field, password string) error {
	err := s.login.ConfirmPassword(ctx, user, password)
	if errors.Is(err, models.InvalidCredentials) {
		return models.InvalidCredentials.Field(field, "is wrong").Because("password_wrong")
	}
	return err
}

// replacePassword judges a password and stores it, in one write with alongside, which may refuse.
func (s *Service) replacePassword(ctx context.Context, action audit.Action, user *models.User, field, password string, alongside func(*models.User) error) (*models.User, error) {
	hash, err := s.hasher.Accept(ctx, field, password, user)
	if err != nil {
		return nil, err
	}
	user, err = s.guard.ChangeOwn(ctx, user, action, func(stored *models.User) (audit.Diff, error) {
		s.hasher.Set(stored, hash, s.clock.Now())
		return nil, alongside(stored)
	})
	if user == nil {
		return nil, err
	}
	s.mailer.Notify(ctx, user, notify.PasswordChanged)
	// The wrong guesses were at a password that is gone.
	return user, errors.Join(err, s.login.Unlock(ctx, user))
}
