package keys

import (
	"context"
	"fmt"

	"authcenter/models"
)

// A Resealer moves what one service keeps sealed in the store to the current secret.
type Resealer func(context.Context) error

// ResealLatecomers catches up with what instances that still had the old secret have sealed since Prepare.
// On such an instance it does nothing, or the two would undo each other's work.
func (r *Ring) ResealLatecomers(ctx context.Context, resealers ...Resealer) error {
	return r.resealIf(ctx, false, resealers)
}

// resealIf runs the resealers if the signing keys are, or are not, under a previous secret.
func (r *Ring) resealIf(ctx context.Context, keysOutdated bool, resealers []Resealer) error {
	if len(r.settings.PreviousSecrets) == 0 {
		return nil
	}
	if outdated, err := r.underPreviousSecret(ctx); err != nil || outdated != keysOutdated {
		return err
	}
	for _, reseal := range resealers {
		if err := reseal(ctx); err != nil {
			return fmt.Errorf("moving the store to the new jwt.secret: %w", err)
		}
	}
	return nil
}

func (r *Ring) underPreviousSecret(ctx context.Context) (some bool, err error) {
	set, err := r.sets.Get(ctx, models.SystemTenant, models.KeySetID)
	if err != nil {
		return false, err
	}
	for _, key := range set.Keys {
		_, outdated, err := r.sealer.Open(key.Sealed, key.KID)
		if err != nil {
			return false, err
		}
		some = some || outdated
	}
	return some, nil
}
