package models

import (
	"crypto/sha256"
	"encoding/hex"
	"slices"
	"time"
)

// Counter is a short-lived count shared by all instances: failed sign-ins,
// requests in a window, or, with a limit of one hold, a lease.
type Counter struct {
	Meta  `bson:",inline"`
	Count int64 `json:"count"`
	// CountedUntil is when a lockout's count lapses, which holds must not postpone.
	CountedUntil time.Time `json:"counted_until"`
	// Holds are attempts under way. They lapse, so a crash frees them.
	Holds     []Hold    `json:"holds"`
	ExpiresAt time.Time `json:"expires_at"`
}

// Hold reserves one place under a counter's limit.
type Hold struct {
	ID    ID        `json:"id"`
	Until time.Time `json:"until"`
}

// CounterID is the id of the counter for a key. Hashing keeps the key, which
// may be a mistyped password, out of the store.
func CounterID(tenant ID, key string) ID {
	sum := sha256.Sum256([]byte(string(tenant) + key))
	return ID(hex.EncodeToString(sum[:12]))
}

// Take adds a hold if the count and the other holds leave room under limit.
func (c *Counter) Take(hold Hold, limit int64, now time.Time) bool {
	c.Holds = slices.DeleteFunc(c.Holds, func(h Hold) bool { return h.ID == hold.ID || !now.Before(h.Until) })
	if c.Count+int64(len(c.Holds)) >= limit {
		return false
	}
	c.Holds = append(c.Holds, hold)
	c.KeepUntil(hold.Until)
	return true
}

// KeepUntil makes the counter last at least until the given time.
func (c *Counter) KeepUntil(at time.Time) {
	if c.ExpiresAt.Before(at) {
		c.ExpiresAt = at
	}
}

// Release removes a hold.
func (c *Counter) Release(hold ID) {
	c.Holds = slices.DeleteFunc(c.Holds, func(h Hold) bool { return h.ID == hold })
}
