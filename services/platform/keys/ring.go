package keys

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/go-jose/go-jose/v4"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/invalidation"
)

// JWKSMaxAge is how long clients may cache the key set.
const JWKSMaxAge = 5 * time.Minute

// reloadInterval bounds how often tokens with made-up key ids can make us read the store.
const reloadInterval = 50 * time.Millisecond

const signingPurpose = "signing-keys"

// Ring is the set of signing keys.
type Ring struct {
	sets     repository.Entities[models.KeySet]
	changes  *invalidation.Log
	audit    *audit.Recorder
	clock    models.Clock
	settings config.JWT
	sealer   *Sealer
	// fromFile, if set, signs all access tokens in place of the stored keys.
	fromFile   *Key
	cache      *invalidation.Cache[[]*Key]
	reloadedAt atomic.Int64
	// providing has a crowd of requests make one missing key, not one each.
	providing sync.Mutex
}

// Deps are what a Ring is built from.
type Deps struct {
	Store    *repository.Store
	Changes  *invalidation.Log
	Audit    *audit.Recorder
	Settings config.JWT
	Clock    models.Clock
}

// NewRing returns a ring that is usable after Prepare.
func NewRing(deps Deps) *Ring {
	ring := &Ring{
		sets: deps.Store.KeySets, changes: deps.Changes, audit: deps.Audit, clock: deps.Clock, settings: deps.Settings,
		sealer: SecretsOf(deps.Settings).Sealer(signingPurpose),
	}
	ring.cache = invalidation.NewCache(deps.Changes, models.KeysChanged, 16, ring.load)
	return ring
}

func (r *Ring) load(ctx context.Context, tenant, id models.ID) ([]*Key, error) {
	set, err := r.sets.Get(ctx, tenant, id)
	if err != nil {
		return nil, err
	}
	var keys []*Key
	for _, stored := range set.Keys {
		if r.fromFile != nil && stored.Use == models.AccessKey && !stored.Extra {
			continue
		}
		key, err := unseal(r.sealer, stored)
		if err != nil {
			return nil, models.Outage(err)
		}
		keys = append(keys, key)
	}
	if r.fromFile != nil {
		keys = append(keys, r.fromFile)
	}
	return keys, nil
}

// Published lists the keys that verify, oldest first.
func (r *Ring) Published(ctx context.Context) ([]*Key, error) {
	keys, err := r.cache.Get(ctx, models.SystemTenant, models.KeySetID)
	now := r.clock.Now()
	return slices.DeleteFunc(slices.Clone(keys), func(key *Key) bool { return key.Retired(now) }), err
}

// JWKS is the public half of every published key.
func (r *Ring) JWKS(ctx context.Context) (jose.JSONWebKeySet, error) {
	keys, err := r.Published(ctx)
	var set jose.JSONWebKeySet
	for _, key := range keys {
		set.Keys = append(set.Keys, jose.JSONWebKey{Key: key.Private.Public(), KeyID: key.KID, Algorithm: key.Algorithm, Use: "sig"})
	}
	return set, err
}

// Signer is the key that signs tokens of a use now.
func (r *Ring) Signer(ctx context.Context, use models.KeyUse) (*Key, error) {
	key, err := r.signerOf(ctx, r.usual(use))
	if key == nil && err == nil {
		err = models.Outage(fmt.Errorf("no %s key signs %s tokens: give every instance the same jwt settings", r.usual(use).algorithm, use))
	}
	return key, err
}

// signerOf is nil if the line has no key.
func (r *Ring) signerOf(ctx context.Context, of line) (*Key, error) {
	keys, err := r.cache.Get(ctx, models.SystemTenant, models.KeySetID)
	if err != nil {
		return nil, err
	}
	// The newest active key; failing that, as when this clock is behind the writer's, the oldest.
	var signer *Key
	now := r.clock.Now()
	for _, key := range keys {
		if lineOf(&key.SigningKey) == of && !key.Retired(now) && (signer == nil || !key.ActivatesAt.After(now)) {
			signer = key
		}
	}
	return signer, nil
}

// Verifier is the published key of a use with the given id; if there is none it fails with NotFound.
func (r *Ring) Verifier(ctx context.Context, use models.KeyUse, kid string) (*Key, error) {
	find := func(keys []*Key, err error) (*Key, error) {
		if err != nil {
			return nil, err
		}
		for _, key := range keys {
			if key.KID == kid && key.Use == use && !key.Retired(r.clock.Now()) {
				return key, nil
			}
		}
		return nil, models.NotFound
	}
	key, err := find(r.cache.Get(ctx, models.SystemTenant, models.KeySetID))
	// Another instance may be signing with a key that this one has not heard of yet.
	if errors.Is(err, models.NotFound) && r.mayReload() {
		return find(r.cache.Reload(ctx, models.SystemTenant, models.KeySetID))
	}
	return key, err
}

func (r *Ring) mayReload() bool {
	last, now := r.reloadedAt.Load(), time.Now().UnixNano()
	return time.Duration(now-last).Abs() >= reloadInterval && r.reloadedAt.CompareAndSwap(last, now)
}

// line is a succession of keys, each of which replaces the one before.
type line struct {
	use       models.KeyUse
	algorithm string
	extra     bool
}

func lineOf(key *models.SigningKey) line { return line{key.Use, key.Algorithm, key.Extra} }

// usual is the line that the settings ask for. ID tokens use RS256, which every OpenID Connect client accepts.
func (r *Ring) usual(use models.KeyUse) line {
	if use == models.IDKey {
		return line{use: use, algorithm: "RS256"}
	}
	return line{use: use, algorithm: r.settings.Algorithm}
}
