package account

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/services/audit"
	"authcenter/services/authz"
	"authcenter/services/datasync"
	"authcenter/services/notify"
)

// Create adds an active user with the role User.
func (s *Service) Create(ctx context.Context, actor *authz.Subject, patch Patch) (*models.User, error) {
	if err := patch.clean(s.Config.SMS.DefaultRegion); err != nil {
		return nil, err
	}
	user, err := s.draft(ctx, actor.Tenant.ID, patch, models.RoleUser, actor.User.ID)
	if err != nil {
		return nil, err
	}
	return user, s.insert(ctx, "user.create", user)
}

// administer runs a change to a user whom the actor may change.
func (s *Service) administer(ctx context.Context, actor *authz.Subject, id models.ID, change func(context.Context, *authz.Authority, *models.User) error) error {
	return s.Authz.Administer(ctx, actor, models.ManageUsers, func(ctx context.Context, authority *authz.Authority) error {
		user, err := s.Get(ctx, actor.Tenant.ID, id)
		if err != nil {
			return err
		}
		if err := authority.MayChangeUser(ctx, user); err != nil {
			return err
		}
		return change(ctx, authority, user)
	})
}

// write applies change to a user, unless that would remove the last admin.
func (s *Service) write(ctx context.Context, authority *authz.Authority, user *models.User, change func(*models.User) error) (*models.User, error) {
	trial := *user
	trial.Grants = user.Clone()
	if err := change(&trial); err != nil {
		return nil, err
	}
	if err := authority.KeepAnAdmin(ctx, user, &trial); err != nil {
		return nil, err
	}
	return s.Sessions.UpdateUser(ctx, user.TenantID, user.ID, func(user *models.User) error {
		err := change(user)
		user.SettleClaim()
		return err
	})
}

// Update changes a user. A new password, or any status but active, ends their sessions for good.
func (s *Service) Update(ctx context.Context, actor *authz.Subject, id models.ID, patch Patch) (updated *models.User, err error) {
	if err := patch.clean(s.Config.SMS.DefaultRegion); err != nil {
		return nil, err
	}
	// Hashing is slow, so it is done before the lease is taken.
	hash, err := s.hashFor(ctx, actor.Tenant.ID, id, patch)
	if err != nil {
		return nil, err
	}
	err = s.administer(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, user *models.User) error {
		if err := mayApply(ctx, authority, user, patch); err != nil {
			return err
		}
		var diff audit.Diff
		change := func(user *models.User) (err error) {
			if hash != "" {
				s.Hasher.Set(user, hash, s.Clock.Now())
			}
			if diff, err = patch.apply(user); err != nil {
				return err
			}
			if hash != "" {
				diff["password"] = "changed"
			}
			if _, flipped := diff["must_change_password"]; flipped && user.MustChangePassword {
				user.ChangeDemandedAt = new(s.Clock.Now())
			}
			if hash != "" || user.Status != models.Active {
				user.EndSessions("")
			}
			return nil
		}
		err := s.renaming(ctx, user.TenantID, id, patch, func() (err error) {
			updated, err = s.write(ctx, authority, user, change)
			return err
		})
		if err != nil {
			return err
		}
		s.notifyOf(ctx, user, diff)
		return s.record(ctx, "user.update", updated, diff)
	})
	return updated, err
}

// notifyOf tells a user, at the address that they had, of an admin's changes to their ways in.
func (s *Service) notifyOf(ctx context.Context, before *models.User, diff audit.Diff) {
	for field, topic := range map[string]notify.Topic{"password": notify.PasswordChanged, "email": notify.AddressChanged, "phone": notify.PhoneChanged} {
		if _, changed := diff[field]; changed {
			s.Mailer.Notify(ctx, before, topic)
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
	return s.Hasher.Accept(ctx, "password", *patch.Password, user)
}

func mayApply(ctx context.Context, authority *authz.Authority, user *models.User, patch Patch) error {
	if user.ID == authority.User.ID && !authority.IsAdmin() {
		if err := patch.Profile.refuseOwnStanding(user.Profile); err != nil {
			return err
		}
	}
	// An address or a phone is a way to sign in, like a password.
	vouches := patch.EmailVerified != nil && *patch.EmailVerified && !user.EmailVerified
	if vouches || patch.Password != nil || patch.Email != nil && *patch.Email != user.Address() || patch.Phone != nil && *patch.Phone != user.Phone {
		return authority.MayActAs(ctx, user)
	}
	return nil
}

// Delete removes a user and ends their sessions.
func (s *Service) Delete(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.administer(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, user *models.User) error {
		_, err := s.write(ctx, authority, user, func(user *models.User) error {
			user.Status = models.Inactive
			user.EndSessions("")
			return nil
		})
		if err != nil {
			return err
		}
		if err := s.Sync.After(ctx, datasync.User, user.TenantID, id, func() error { return s.Tenants.RemoveUser(ctx, user) }); err != nil {
			return err
		}
		return s.record(ctx, "user.delete", user, map[string]string{"name": user.Label()})
	})
}

// Unlock ends a lockout, and makes a user whose status is locked active again.
func (s *Service) Unlock(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.administer(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, user *models.User) error {
		if user.Status == models.Locked {
			_, err := s.write(ctx, authority, user, func(user *models.User) error {
				user.Status = models.Active
				return nil
			})
			if err != nil {
				return err
			}
		}
		if err := errors.Join(s.Login.Unlock(ctx, user), s.Login.UnlockFactors(ctx, user)); err != nil {
			return err
		}
		return s.record(ctx, "user.unlock", user, nil)
	})
}

// ResetFactors removes a user's second factors and ends their sessions.
func (s *Service) ResetFactors(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.administer(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, user *models.User) error {
		if err := authority.MayActAs(ctx, user); err != nil {
			return err
		}
		return s.resetFactors(ctx, user)
	})
}

func (s *Service) resetFactors(ctx context.Context, user *models.User) error {
	user, err := s.Sessions.UpdateUser(ctx, user.TenantID, user.ID, func(user *models.User) error {
		user.TOTP, user.Passkeys, user.RecoveryCodes = nil, nil, nil
		user.EndSessions("")
		return nil
	})
	if err != nil {
		return err
	}
	s.Mailer.Notify(ctx, user, notify.FactorsChanged)
	return errors.Join(s.Login.UnlockFactors(ctx, user), s.record(ctx, "user.reset_mfa", user, nil))
}

// EndSession ends one session of a user.
func (s *Service) EndSession(ctx context.Context, actor *authz.Subject, id, session models.ID) error {
	return s.administer(ctx, actor, id, func(ctx context.Context, _ *authz.Authority, user *models.User) error {
		return s.Sessions.End(ctx, user.TenantID, user.ID, session)
	})
}

// EndSessions ends every session of a user.
func (s *Service) EndSessions(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.administer(ctx, actor, id, func(ctx context.Context, _ *authz.Authority, user *models.User) error {
		return s.Sessions.EndAll(ctx, user.TenantID, user.ID)
	})
}

// EndEveryonesSessions ends every session in the actor's tenant, their own too.
func (s *Service) EndEveryonesSessions(ctx context.Context, actor *authz.Subject) error {
	if !actor.IsAdmin() {
		return s.Authz.Refuse(ctx, actor, "only an Admin may end everyone's sessions")
	}
	return s.Tenants.EndSessions(ctx, actor.Tenant.ID)
}
