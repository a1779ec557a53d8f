package keys

import (
	"context"
	"errors"
	"time"

	"authcenter/models"
)

// lineFor is the line of an application's access tokens. An empty algorithm stands for jwt.algorithm.
func (r *Ring) lineFor(algorithm string) line {
	if algorithm == "" || algorithm == r.settings.Algorithm {
		return r.usual(models.AccessKey)
	}
	return line{use: models.AccessKey, algorithm: algorithm, extra: true}
}

// AccessSigner is the key that signs access tokens with an algorithm now. An empty one stands for jwt.algorithm.
func (r *Ring) AccessSigner(ctx context.Context, algorithm string) (*Key, error) {
	of := r.lineFor(algorithm)
	if !of.extra {
		return r.Signer(ctx, models.AccessKey)
	}
	if key, err := r.signerOf(ctx, of); key != nil || err != nil {
		return key, err
	}
	// The application chose the algorithm while it was the usual one, or another instance has only just made the key.
	if err := r.Provide(ctx, algorithm, 0); err != nil {
		return nil, err
	}
	key, err := r.signerOf(ctx, of)
	if key == nil && err == nil {
		err = models.Outage(errors.New("the key for an application's algorithm was removed as it was made"))
	}
	return key, err
}

// Provide makes the ring ready for an application's own algorithm and token lifetime, either of which
// may be unset: a key is published for the one, and no key retires before a token of the other can expire.
func (r *Ring) Provide(ctx context.Context, algorithm string, lifetime time.Duration) error {
	of := r.lineFor(algorithm)
	if !of.extra && lifetime == 0 {
		return nil
	}
	r.providing.Lock()
	defer r.providing.Unlock()
	_, err := r.update(ctx, func(set *models.KeySet, now time.Time) (changed bool, err error) {
		if longer := lifetime - r.longestToken(set); longer > 0 {
			for i, key := range set.Keys {
				if key.Use == models.AccessKey && key.RetiresAt != nil && !key.Retired(now) {
					set.Keys[i].RetiresAt = new(key.RetiresAt.Add(longer))
				}
			}
		}
		// Recorded even below jwt.access_token_expire, which may be shortened later.
		if seconds := int(lifetime / time.Second); seconds > set.LongestTokenSeconds {
			set.LongestTokenSeconds, changed = seconds, true
		}
		if of.extra && current(set, of) == nil {
			return true, r.replace(set, of, now, now)
		}
		return changed, nil
	})
	if err == nil {
		_, err = r.cache.Reload(ctx, models.SystemTenant, models.KeySetID)
	}
	return err
}
