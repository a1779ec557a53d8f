package keys

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"time"

	"authcenter/models"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/invalidation"
)

const (
	// publishLead is how long a new key is published before it signs, so that
	// every cached key set has it by then.
	publishLead = 2 * JWKSMaxAge
	// retireMargin allows for clocks that disagree.
	retireMargin = 5 * time.Minute
)

var errUnchanged = errors.New("the key set needs no change")

// Prepare checks the secret against the stored keys, moves the store to the
// current secret, and creates the keys that are missing. Instances may run it together.
// The resealers run before the signing keys move to a new secret. A start checks the secret
// against those keys alone, so it is refused until all the rest opens with it too.
func (r *Ring) Prepare(ctx context.Context, resealers ...Resealer) error {
	if r.settings.PrivateKeyPath != "" {
		private, err := r.settings.PrivateKey()
		if err != nil {
			return err
		}
		r.fromFile = &Key{SigningKey: models.SigningKey{Use: models.AccessKey, Algorithm: r.settings.Algorithm}, Private: private}
		if r.fromFile.KID, err = kidOf(private); err != nil {
			return err
		}
	}
	err := r.sets.Create(ctx, &models.KeySet{Meta: models.Meta{ID: models.KeySetID, TenantID: models.SystemTenant}})
	if err != nil && !errors.Is(err, models.Conflict) {
		return err
	}
	if err := r.resealIf(ctx, true, resealers); err != nil {
		return err
	}
	if _, err := r.update(ctx, r.complete); err != nil {
		return err
	}
	_, err = r.Published(ctx)
	return err
}

func (r *Ring) complete(set *models.KeySet, now time.Time) (changed bool, err error) {
	for i, key := range set.Keys {
		plain, outdated, err := r.sealer.Open(key.Sealed, key.KID)
		if err != nil {
			return false, err
		}
		if outdated {
			set.Keys[i].Sealed, changed = r.sealer.Seal(plain, key.KID), true
		}
	}
	for _, of := range r.storedLines(set) {
		if current(set, of) == nil {
			if err := r.replace(set, of, now, now); err != nil {
				return false, err
			}
			changed = true
		}
	}
	return changed, nil
}

// Rotate replaces the stored keys. Normally nothing fails: new keys are
// published before they sign, and old ones stay until their tokens have expired.
// With leaked, the old keys are dropped at once and their tokens die; sessions
// live on, and get new tokens at their next refresh.
func (r *Ring) Rotate(ctx context.Context, leaked bool) error {
	if leaked && r.fromFile != nil {
		return models.Conflict.New("Access tokens are signed with the key in jwt.private_key_path: replace that file and restart every instance.")
	}
	return r.rotate(ctx, leaked, func(*models.SigningKey, time.Time) bool { return true })
}

// RotateIfDue rotates the keys that are older than jwt.key_rotation. Of instances that try together, one does.
func (r *Ring) RotateIfDue(ctx context.Context) error {
	return r.rotate(ctx, false, func(current *models.SigningKey, now time.Time) bool {
		return r.settings.KeyRotation > 0 && (current == nil || now.Sub(current.CreatedAt) >= r.settings.KeyRotation)
	})
}

func (r *Ring) rotate(ctx context.Context, leaked bool, due func(current *models.SigningKey, now time.Time) bool) error {
	rotated, err := r.update(ctx, func(set *models.KeySet, now time.Time) (changed bool, err error) {
		lines := r.storedLines(set)
		set.Keys = slices.DeleteFunc(set.Keys, func(key models.SigningKey) bool { return leaked || key.Retired(now) })
		activatesAt := now.Add(publishLead)
		if leaked {
			activatesAt = now
		}
		for _, of := range lines {
			if due(current(set, of), now) {
				if err := r.replace(set, of, now, activatesAt); err != nil {
					return false, err
				}
				changed = true
			}
		}
		return changed, nil
	})
	if err != nil || !rotated {
		return err
	}
	return r.audit.Commit(ctx, audit.Event{
		Tenant: models.SystemTenant, Action: audit.KeysRotate, Details: map[string]string{"now": strconv.FormatBool(leaked)},
	})
}

// replace adds a key and sets a date for the ones that it succeeds.
func (r *Ring) replace(set *models.KeySet, of line, now, activatesAt time.Time) error {
	successor, err := generate(r.sealer, of.use, of.algorithm, now, activatesAt)
	if err != nil {
		return err
	}
	successor.Extra = of.extra
	lifetime := r.longestToken(set)
	if of.use == models.IDKey {
		// An ID token serves as a logout hint for as long as its session lasts.
		lifetime = r.settings.SessionMaxAge
	}
	retiresAt := activatesAt.Add(lifetime + retireMargin)
	for i, key := range set.Keys {
		// A change of jwt.algorithm replaces the usual keys, and leaves the extra ones alone.
		succeeded := lineOf(&key) == of || key.Use == of.use && !key.Extra && !of.extra
		if succeeded && key.RetiresAt == nil {
			set.Keys[i].RetiresAt = &retiresAt
		}
	}
	set.Keys = append(set.Keys, successor)
	return nil
}

func (r *Ring) longestToken(set *models.KeySet) time.Duration {
	return max(r.settings.AccessTokenExpire, time.Duration(set.LongestTokenSeconds)*time.Second)
}

// current is the key of a line that has no successor yet, or nil.
func current(set *models.KeySet, of line) *models.SigningKey {
	for i, key := range set.Keys {
		if lineOf(&key) == of && key.RetiresAt == nil {
			return &set.Keys[i]
		}
	}
	return nil
}

// storedLines are the usual ones whose keys come from no file, and the extra ones that have been begun.
func (r *Ring) storedLines(set *models.KeySet) []line {
	lines := []line{r.usual(models.AccessKey), r.usual(models.IDKey)}
	if r.fromFile != nil {
		lines = lines[1:]
	}
	for _, key := range set.Keys {
		if key.Extra && !slices.Contains(lines, lineOf(&key)) {
			lines = append(lines, lineOf(&key))
		}
	}
	return lines
}

func (r *Ring) update(ctx context.Context, change func(set *models.KeySet, now time.Time) (bool, error)) (changed bool, err error) {
	_, err = invalidation.Update(ctx, r.changes, models.KeysChanged, r.sets, models.SystemTenant, models.KeySetID, func(set *models.KeySet) error {
		changed, err := change(set, r.clock.Now())
		if err == nil && !changed {
			return errUnchanged
		}
		return err
	})
	if errors.Is(err, errUnchanged) {
		return false, nil
	}
	return err == nil, err
}
