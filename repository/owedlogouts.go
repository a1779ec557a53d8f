package repository

import (
	"context"
	"errors"
	"time"

	"authcenter/models"
)

// OwedLogouts stores the back-channel logouts that are still to come.
type OwedLogouts interface {
	Entities[models.OwedLogout]
	// After returns up to limit in id order, beginning after an id, which may be empty.
	// An empty user stands for all of the tenant's, and an empty tenant for all tenants.
	After(ctx context.Context, tenant, user, after models.ID, limit int) ([]*models.OwedLogout, error)
	// Due returns up to limit that are due by a time, in any tenant, the longest-due first.
	Due(ctx context.Context, by time.Time, limit int) ([]*models.OwedLogout, error)
}

// recordOwedLogouts gives each session that format 1 marked an OwedLogout, due at once so that it is judged.
func recordOwedLogouts(ctx context.Context, store *Store) error {
	var owed []*models.OwedLogout
	err := Rewrite(ctx, store, SessionCollection, func(session *models.Session) bool {
		if session.LogoutOwed {
			owed = append(owed, models.LogoutOwedFor(session, "", session.CreatedAt))
		}
		return false
	})
	if err != nil {
		return err
	}
	for _, one := range owed {
		if err := store.OwedLogouts.Create(ctx, one); err != nil && !errors.Is(err, models.Conflict) {
			return err
		}
	}
	return nil
}
