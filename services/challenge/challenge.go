// Package challenge keeps what is short-lived and single-use, each kind with a payload of its own.
package challenge

import (
	"context"
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/keys"
)

// Vault is what every kind shares.
type Vault struct {
	store repository.Challenges
	clock models.Clock
	// The digests are keyed, so a copy of the store does not give away short codes.
	// Challenges under way when jwt.secret changes are lost.
	key []byte
}

// NewVault derives its key from the current secret.
func NewVault(store repository.Challenges, secrets keys.Secrets, clock models.Clock) *Vault {
	return &Vault{store: store, clock: clock, key: secrets.Derive("challenges")[0]}
}

// Digest is a keyed hash, for a payload that must recognise a secret without holding it.
func (v *Vault) Digest(parts ...string) string {
	mac := hmac.New(sha256.New, v.key)
	encoded, _ := json.Marshal(parts) // Strings always encode.
	mac.Write(encoded)
	return hex.EncodeToString(mac.Sum(nil))
}

// Kind is one sort of challenge. One kind's secret never finds another's.
type Kind[T any] struct {
	Vault    *Vault
	Name     string
	Lifetime time.Duration
}

// Ref finds a challenge: a secret, or a name such as a phone number, within a tenant.
type Ref struct {
	Tenant models.ID
	Key    string
}

// Token is the Ref as one URL-safe string.
func (r Ref) Token() string { return string(r.Tenant) + "." + r.Key }

// ParseToken undoes Token. A malformed token gives a Ref that finds nothing.
func ParseToken(token string) Ref {
	tenant, key, _ := strings.Cut(token, ".")
	return Ref{Tenant: models.ID(tenant), Key: key}
}

// ErrSpent is a NotFound for a challenge that was used before. The payload comes with it.
var ErrSpent error = models.NotFound.New("It has been used already.")

// Issue stores a payload under a new secret of 130 random bits.
func (k Kind[T]) Issue(ctx context.Context, tenant models.ID, payload T) (Ref, error) {
	ref := Ref{Tenant: tenant, Key: rand.Text()}
	return ref, k.Put(ctx, ref, payload)
}

// Put stores a payload under a Ref, in place of any that is there.
func (k Kind[T]) Put(ctx context.Context, ref Ref, payload T) error {
	encoded, err := json.Marshal(payload)
	if err != nil {
		return err
	}
	id, digest := k.locate(ref)
	return k.Vault.store.Put(ctx, &models.Challenge{
		Meta: models.Meta{ID: id, TenantID: ref.Tenant}, Kind: k.Name, Digest: digest,
		Payload: string(encoded), ExpiresAt: k.Vault.clock.Now().Add(k.Lifetime),
	})
}

// Peek reads a payload without spending it. An unknown or expired challenge is NotFound.
func (k Kind[T]) Peek(ctx context.Context, ref Ref) (payload T, err error) {
	id, digest := k.locate(ref)
	stored, err := k.Vault.store.Get(ctx, ref.Tenant, id)
	if err != nil {
		return payload, err
	}
	return decode[T](stored, digest)
}

// Spend uses a challenge up. Of many callers one succeeds; the others get ErrSpent.
func (k Kind[T]) Spend(ctx context.Context, ref Ref) (T, error) {
	return k.Update(ctx, ref, func(*T) (bool, error) { return true, nil })
}

// Update changes an unspent payload atomically, and spends it if change says so.
// change may run more than once; if it fails, nothing is written.
func (k Kind[T]) Update(ctx context.Context, ref Ref, change func(*T) (spend bool, err error)) (payload T, err error) {
	id, digest := k.locate(ref)
	_, err = k.Vault.store.Update(ctx, ref.Tenant, id, func(stored *models.Challenge) (err error) {
		if payload, err = decode[T](stored, digest); err != nil {
			return err
		}
		if stored.Spent, err = change(&payload); err != nil {
			return err
		}
		encoded, err := json.Marshal(payload)
		stored.Payload = string(encoded)
		return err
	})
	return payload, err
}

// Discard removes a challenge, if it is there.
func (k Kind[T]) Discard(ctx context.Context, ref Ref) error {
	id, _ := k.locate(ref)
	if err := k.Vault.store.Delete(ctx, ref.Tenant, id); !errors.Is(err, models.NotFound) {
		return err
	}
	return nil
}

func (k Kind[T]) locate(ref Ref) (models.ID, string) {
	digest := k.Vault.Digest(k.Name, string(ref.Tenant), ref.Key)
	return models.ID(digest[:24]), digest
}

func decode[T any](stored *models.Challenge, digest string) (payload T, err error) {
	if !hmac.Equal([]byte(stored.Digest), []byte(digest)) {
		return payload, repository.Missing("challenge")
	}
	if err := json.Unmarshal([]byte(stored.Payload), &payload); err != nil || !stored.Spent {
		return payload, err
	}
	return payload, ErrSpent
}
