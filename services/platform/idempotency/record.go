package idempotency

import (
	"context"
	"crypto/rand"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"errors"
	"time"

	"authcenter/models"
)

const kind = "idempotency"

// record is what is known under a key. It is stored as a challenge, and sealed whole:
// a reply can hold a client secret, and the digest of a request could give away its password.
type record struct {
	Input    string             `json:"input"`
	Reserved models.Reservation `json:"reserved"`
	Done     bool               `json:"done,omitempty"`
	Reply    json.RawMessage    `json:"reply,omitempty"`

	tenant models.ID
	// owner is the digest of the tenant, the caller and the key. The record opens for no other.
	owner     string
	expiresAt time.Time
}

func (r *record) id() models.ID { return models.ID(r.owner[:24]) }

// open reads the record of a key, or stores the first.
func (s *Service) open(ctx context.Context, request Request, owner string) (kept *record, first bool, err error) {
	input, err := digest(request.Input)
	if err != nil {
		return nil, false, err
	}
	kept = &record{tenant: request.Tenant.ID, owner: owner}
	stored, err := s.store.Challenges.Get(ctx, kept.tenant, kept.id())
	if errors.Is(err, models.NotFound) {
		var secret [32]byte
		_, _ = rand.Read(secret[:]) // It never fails.
		kept.Input, kept.expiresAt = input, s.clock.Now().Add(Lifetime)
		kept.Reserved = models.Reservation{ID: models.NewID(), Secret: hex.EncodeToString(secret[:])}
		return kept, true, s.save(ctx, kept)
	} else if err != nil {
		return nil, false, err
	}
	if kept.expiresAt = stored.ExpiresAt; s.unseal(stored.Payload, kept) != nil {
		return nil, false, models.Conflict.New("This Idempotency-Key was used before, and its outcome can no longer be read. Look for the object before you create it again.")
	}
	if kept.Input != input {
		return nil, false, models.InvalidParams.Field("Idempotency-Key", "was used for another request")
	}
	return kept, false, nil
}

func (s *Service) unseal(payload string, into *record) error {
	sealed, err := base64.StdEncoding.DecodeString(payload)
	if err != nil {
		return err
	}
	plain, _, err := s.sealer.Open(sealed, into.owner)
	if err != nil {
		return err
	}
	return json.Unmarshal(plain, into)
}

func (s *Service) save(ctx context.Context, kept *record) error {
	plain, err := json.Marshal(kept)
	if err != nil {
		return err
	}
	return s.store.Challenges.Put(ctx, &models.Challenge{
		Meta: models.Meta{ID: kept.id(), TenantID: kept.tenant}, Kind: kind, Binding: new(models.Unbound()),
		Payload: base64.StdEncoding.EncodeToString(s.sealer.Seal(plain, kept.owner)), ExpiresAt: kept.expiresAt,
	})
}
