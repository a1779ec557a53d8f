// Package models holds the entities and the pure rules on them.
//
// The json tags are the stored field names on both stores. Replies use views
// of their own, so a new stored field never reaches a client by accident.
package models

import (
	"encoding/binary"
	"encoding/hex"
	"math/rand/v2"
	"time"
)

// ID is 24 lower-case hex digits; MongoDB stores it as an ObjectId.
type ID string

// SystemTenant owns what belongs to the whole installation, such as signing keys.
const SystemTenant ID = "000000000000000000000000"

// NewID returns an id that sorts by creation time. Ids are not secrets.
func NewID() ID {
	var raw [12]byte
	now := time.Now()
	binary.BigEndian.PutUint64(raw[4:], rand.Uint64())                //nolint:gosec // not a secret
	binary.BigEndian.PutUint32(raw[:4], uint32(now.Unix()))           //nolint:gosec // fits until 2106, as in any ObjectId
	binary.BigEndian.PutUint16(raw[4:], uint16(now.Nanosecond()>>14)) //nolint:gosec // below 2^16
	return ID(hex.AppendEncode(make([]byte, 0, 24), raw[:]))
}

// Valid reports whether id has the form of an ID.
func (id ID) Valid() bool {
	for _, c := range []byte(id) {
		if (c < '0' || c > '9') && (c < 'a' || c > 'f') {
			return false
		}
	}
	return len(id) == 24
}

// Meta is the part that every stored document has. The stores maintain it.
type Meta struct {
	ID        ID        `json:"id" bson:"_id"`
	TenantID  ID        `json:"tenant_id"`
	CreatedAt time.Time `json:"created_at"`
	UpdatedAt time.Time `json:"updated_at"`
	// Rev grows with every write and guards read-modify-write updates.
	Rev int64 `json:"rev"`
}

// Base gives generic code access to the embedded Meta.
func (m *Meta) Base() *Meta { return m }

// Entity is a pointer to a stored document.
type Entity[T any] interface {
	*T
	Base() *Meta
}

// Deriver is an entity with fields computed from its others, such as look-up
// keys. The stores call Derive before every whole-document write.
type Deriver interface{ Derive() }

// Clock tells the time. It is injected so that tests can move it.
type Clock func() time.Time

// Now is the current time at the precision that both stores keep.
func (c Clock) Now() time.Time { return StoredTime(c()) }

// StoredTime is t as it will read back from either store.
func StoredTime(t time.Time) time.Time { return t.UTC().Truncate(time.Millisecond) }
