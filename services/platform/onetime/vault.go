// Package onetime keeps what is short-lived and single-use, each kind with a payload of its own.
// Every challenge is stored with a binding, and every read checks it: so none outlives the session or epoch that it came from.
package onetime

import (
	"cmp"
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
	"authcenter/services/platform/keys"
)

// Sessions judges bindings. Both methods fail with NotFound for what has ended.
type Sessions interface {
	CheckBinding(ctx context.Context, binding models.Binding) error
	BindToTenantAt(ctx context.Context, tenant models.ID, issued time.Time) (models.Binding, error)
}

// Vault is what every kind shares.
type Vault struct {
	store    repository.Challenges
	sessions Sessions
	clock    models.Clock
	// The digests are keyed, so a copy of the store does not give away short codes.
	// Challenges under way when jwt.secret changes are lost.
	key []byte
}

// Deps are what a Vault is built from.
type Deps struct {
	Store    repository.Challenges
	Sessions Sessions
	Secrets  keys.Secrets
	Clock    models.Clock
}

// NewVault derives its key from the current secret.
func NewVault(deps Deps) *Vault {
	return &Vault{store: deps.Store, sessions: deps.Sessions, clock: deps.Clock, key: deps.Secrets.Derive("challenges")[0]}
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
	// Infer, if set, narrows the binding of a challenge that an earlier release stored without one.
	// known is to the tenant of its Ref, or to nothing.
	Infer func(ctx context.Context, payload T, known models.Binding, issued time.Time) (models.Binding, error)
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

var (
	errNoBinding = errors.New("a challenge must say what it is bound to")
	errRebound   = errors.New("the challenge's binding changed after it was checked")
)

// Issue stores a payload under a new secret of 130 random bits.
func (k Kind[T]) Issue(ctx context.Context, tenant models.ID, binding models.Binding, payload T) (Ref, error) {
	ref := Ref{Tenant: tenant, Key: rand.Text()}
	return ref, k.Put(ctx, ref, binding, payload)
}

// Put stores a payload under a Ref, in place of any that is there.
func (k Kind[T]) Put(ctx context.Context, ref Ref, binding models.Binding, payload T) error {
	if binding.To == "" {
		return errNoBinding
	}
	encoded, err := json.Marshal(payload)
	if err != nil {
		return err
	}
	id, digest := k.locate(ref)
	return k.Vault.store.Put(ctx, &models.Challenge{
		Meta: models.Meta{ID: id, TenantID: ref.Tenant}, Kind: k.Name, Digest: digest, Binding: &binding,
		Payload: string(encoded), ExpiresAt: k.Vault.clock.Now().Add(k.Lifetime),
	})
}

// Peek reads a payload without spending it. A challenge that is unknown, has expired or has outlived
// its binding is NotFound. Whatever the challenge leads to must take the binding along.
func (k Kind[T]) Peek(ctx context.Context, ref Ref) (T, models.Binding, error) {
	payload, binding, _, err := k.open(ctx, ref)
	return payload, binding, err
}

// open is the one way to a payload. It also gives the binding as it is stored.
func (k Kind[T]) open(ctx context.Context, ref Ref) (payload T, binding, asStored models.Binding, err error) {
	id, digest := k.locate(ref)
	stored, err := k.Vault.store.Get(ctx, ref.Tenant, id)
	if err == nil {
		payload, err = decode[T](stored, digest)
	}
	if err != nil {
		return payload, binding, asStored, err
	}
	if binding, err = k.bindingOf(ctx, stored, payload); err == nil {
		err = k.Vault.sessions.CheckBinding(ctx, binding)
	}
	if err != nil {
		var none T
		return none, models.Binding{}, asStored, err
	}
	return payload, binding, storedBinding(stored), nil
}

func (k Kind[T]) bindingOf(ctx context.Context, stored *models.Challenge, payload T) (known models.Binding, err error) {
	if stored.Binding != nil {
		return *stored.Binding, nil
	}
	if known = models.Unbound(); stored.TenantID != models.SystemTenant {
		known, err = k.Vault.sessions.BindToTenantAt(ctx, stored.TenantID, stored.CreatedAt)
	}
	if err != nil || k.Infer == nil {
		return known, err
	}
	return k.Infer(ctx, payload, known, stored.CreatedAt)
}

func storedBinding(stored *models.Challenge) models.Binding {
	return *cmp.Or(stored.Binding, &models.Binding{})
}

// Spend uses a challenge up. Of many callers one succeeds; the others get ErrSpent.
func (k Kind[T]) Spend(ctx context.Context, ref Ref) (T, models.Binding, error) {
	return k.Update(ctx, ref, func(*T) (bool, error) { return true, nil })
}

// Update changes an unspent payload atomically, and spends it if change says so.
// change may run more than once; if it fails, nothing is written.
func (k Kind[T]) Update(ctx context.Context, ref Ref, change func(*T) (spend bool, err error)) (T, models.Binding, error) {
	return k.write(ctx, ref, func(stored *models.Challenge, payload *T) (err error) {
		stored.Spent, err = change(payload)
		return err
	})
}

// Approve is Update for a request that a signed-in user makes their own: from then on it dies with approver.
func (k Kind[T]) Approve(ctx context.Context, ref Ref, approver models.Binding, change func(*T) error) (T, error) {
	payload, _, err := k.write(ctx, ref, func(stored *models.Challenge, payload *T) error {
		if approver.To != models.ToSession {
			return errNoBinding
		}
		stored.Binding = &approver
		return change(payload)
	})
	return payload, err
}

func (k Kind[T]) write(ctx context.Context, ref Ref, change func(*models.Challenge, *T) error) (T, models.Binding, error) {
	id, digest := k.locate(ref)
	for {
		// Before the write, since the check reads other documents.
		payload, binding, checked, err := k.open(ctx, ref)
		if err != nil {
			return payload, binding, err
		}
		_, err = k.Vault.store.Update(ctx, ref.Tenant, id, func(stored *models.Challenge) (err error) {
			if storedBinding(stored) != checked {
				return errRebound
			}
			if payload, err = decode[T](stored, digest); err != nil {
				return err
			}
			if err := change(stored, &payload); err != nil {
				return err
			}
			encoded, err := json.Marshal(payload)
			stored.Payload = string(encoded)
			return err
		})
		if !errors.Is(err, errRebound) {
			return payload, binding, err
		}
	}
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
