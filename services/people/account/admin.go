package account

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/access/guard"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/notify"
)

// Create adds an active user with the role User.
func (s *Service) Create(ctx context.Context, actor *authz.Subject, patch Patch) (*models.User, error) {
	if err := patch.clean(s.config.SMS.DefaultRegion); err != nil {
		return nil, err
	}
	user, err := s.draft(ctx, actor.Tenant.ID, patch, models.RoleUser, actor.User.ID)
	if err != nil {
		return nil, err
	}
	user.ID = models.RequestedID(ctx)
	return user, s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error { return turn.AddUser(ctx, user) })
}

// administer runs work on a user whom the actor may manage.
func (s *Service) administer(ctx context.Context, actor *authz.Subject, id models.ID, work func(context.Context, *guard.Turn, *models.User) error) error {
	return s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		user, err := turn.User(ctx, id)
		if err != nil {
			return err
		}
		return work(ctx, turn, user)
	})
}

// Update changes a user. A new password, or any status but active, ends their sessions for good.
func (s *Service) Update(ctx context.Context, actor *authz.Subject, id models.ID, patch Patch) (updated *models.User, err error) {
	if err := patch.clean(s.config.SMS.DefaultRegion); err != nil {
		return nil, err
	}
	// Hashing is slow, so it is done before the lease is taken.
	hash, err := s.hashFor(ctx, actor.Tenant.ID, id, patch)
	if err != nil {
		return nil, err
	}
	var diff audit.Diff
	edit := func(user *models.User) (_ audit.Diff, err error) {
		if user.ID == actor.User.ID && !actor.IsAdmin() {
			if err := patch.Profile.refuseOwnStanding(user.Profile); err != nil {
				return nil, err
			}
		}
		if hash != "" {
			s.hasher.Set(user, hash, s.clock.Now())
		}
		if diff, err = patch.apply(user); err != nil {
			return nil, err
		}
		if hash != "" {
			diff["password"] = "changed"
		}
		if _, flipped := diff["must_change_password"]; flipped && user.MustChangePassword {
			user.ChangeDemandedAt = new(s.clock.Now())
		}
		if hash != "" || user.Status != models.Active {
			user.EndSessions("")
		}
		user.SettleClaim()
		return diff, nil
	}
	err = s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		var before *models.User
		if before, updated, err = turn.ChangeUser(ctx, id, audit.UserUpdate, edit); updated != nil {
			s.notifyOf(ctx, before, diff)
		}
		return err
	})
	return updated, err
}

// notifyOf tells a user, at the address that they had, of an admin's changes to their ways in.
func (s *Service) notifyOf(ctx context.Context, before *models.User, diff audit.Diff) {
	for field, topic := range map[string]notify.Topic{"password": notify.PasswordChanged, "email": notify.AddressChanged, "phone": notify.PhoneChanged} {
		if _, changed := diff[field]; changed {
			s.mailer.Notify(ctx, before, topic)
		}
	}
}

func (s *Service) hashFor(ctx context.Context, tenant, id models.ID, patch Patch) (string, error) {
	if patch.Password == nil {
		return "", nil
	}
	user, err := s.Get(ctx, tenant, id)
	if err != nil {
		return "", err
	}
	if _, err := patch.apply(user); err != nil {
		return "", err
	}
	// "Used recently" would let the caller test guesses at this user's password, with no lockout.
	user.PasswordHash, user.PasswordHistory = "", nil
	return s.hasher.Accept(ctx, "password", *patch.Password, user)
}

// Delete removes a user and ends their sessions.
func (s *Service) Delete(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error { return turn.DeleteUser(ctx, id) })
}

// Unlock ends a lockout, and makes a user whose status is locked active again.
func (s *Service) Unlock(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		_, user, err := turn.ChangeUser(ctx, id, audit.UserUnlock, func(user *models.User) (audit.Diff, error) {
			if user.Status == models.Locked {
				user.Status = models.Active
				user.SettleClaim()
			}
			return nil, nil
		})
		if err != nil {
			return err
		}
		return errors.Join(s.login.Unlock(ctx, user), s.login.UnlockFactors(ctx, user))
	})
}

// ResetFactors removes a user's second factors and ends their sessions.
func (s *Service) ResetFactors(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error { return s.resetFactors(ctx, turn, id) })
}

func (s *Service) resetFactors(ctx context.Context, turn *guard.Turn, id models.ID) error {
	_, user, err := turn.OpenAccount(ctx, id, audit.UserResetMFA, func(user *models.User) (audit.Diff, error) {
		user.TOTP, user.Passkeys, user.RecoveryCodes = nil, nil, nil
		user.EndSessions("")
		return nil, nil
	})
	if user == nil {
		return err
	}
	s.mailer.Notify(ctx, user, notify.FactorsChanged)
	return errors.Join(err, s.login.UnlockFactors(ctx, user))
}

// EndSession ends one session of a user.
func (s *Service) EndSession(ctx context.Context, actor *authz.Subject, id, session models.ID) error {
	return s.administer(ctx, actor, id, func(ctx context.Context, _ *guard.Turn, user *models.User) error {
		return s.sessions.End(ctx, user.TenantID, user.ID, session)
	})
}

// EndSessions ends every session of a user.
func (s *Service) EndSessions(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.administer(ctx, actor, id, func(ctx context.Context, _ *guard.Turn, user *models.User) error {
		return s.sessions.EndAll(ctx, user.TenantID, user.ID)
	})
}

// EndEveryonesSessions ends every session in the actor's tenant, their own too.
func (s *Service) EndEveryonesSessions(ctx context.Context, actor *authz.Subject) error {
	if !actor.IsAdmin() {
		return s.authz.Refuse(ctx, actor, "only an Admin may end everyone's sessions")
	}
	return s.tenants.EndSessions(ctx, actor.Tenant.ID)
}
