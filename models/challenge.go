package models

import "time"

// Challenge is anything short-lived and single-use: a code, a link, a ticket, a step.
// The secret that finds it is never stored, only a keyed digest.
type Challenge struct {
	Meta   `bson:",inline"`
	Kind   string `json:"kind"`
	Digest string `json:"digest"`
	// Payload is JSON, in a form that belongs to Kind.
	Payload string `json:"payload"`
	// Binding is what the challenge dies with. It is nil in one that an earlier release stored.
	Binding *Binding `json:"binding,omitempty"`
	// A spent challenge is kept until it expires, so that a replay can be told from a guess.
	Spent     bool      `json:"spent"`
	ExpiresAt time.Time `json:"expires_at"`
}
