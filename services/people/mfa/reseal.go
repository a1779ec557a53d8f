package mfa

import (
	"context"
	"errors"

	"golang.org/x/sync/errgroup"

	"authcenter/models"
	"authcenter/services/platform/invalidation"
)

// resealers write side by side, since a start waits for them.
const resealers = 8

// Reseal puts every user's authenticator secret under the current jwt.secret, so that the previous one can be dropped.
func (s *Service) Reseal(ctx context.Context) error {
	store := s.store
	tenants, err := store.Census.TenantIDs(ctx)
	writes, ctx := errgroup.WithContext(ctx)
	writes.SetLimit(resealers)
	for i := 0; err == nil && i < len(tenants); i++ {
		err = store.Census.Each(ctx, tenants[i], func(user *models.User) error {
			if s.reseal(user) {
				writes.Go(func() error { return s.resealStored(ctx, user.TenantID, user.ID) })
			}
			return nil
		})
	}
	return errors.Join(writes.Wait(), err)
}

// resealStored works on the user as they are now: they may have changed their app, or left, since the walk read them.
func (s *Service) resealStored(ctx context.Context, tenant, id models.ID) error {
	_, err := invalidation.Update(ctx, s.changes, models.UserChanged, s.store.Users, tenant, id, func(user *models.User) error {
		s.reseal(user)
		return nil
	})
	if errors.Is(err, models.NotFound) {
		return nil
	}
	return err
}

// reseal reports whether the user's secret was under a previous jwt.secret.
func (s *Service) reseal(user *models.User) bool {
	if user.TOTP == nil {
		return false
	}
	secret, outdated, err := s.sealer.Open(user.TOTP.SealedSecret, string(user.ID))
	if err != nil || !outdated {
		return false
	}
	user.TOTP.SealedSecret = s.sealer.Seal(secret, string(user.ID))
	return true
}
