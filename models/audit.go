package models

import "time"

// Outcome says how an audited action ended.
type Outcome string

// Failure is a proof that did not hold; Denied is a known caller without the right.
const (
	Success Outcome = "success"
	Failure Outcome = "failure"
	Denied  Outcome = "denied"
)

// AuditEvent records one sign-in, denial or change. It never holds a secret.
type AuditEvent struct {
	Meta `bson:",inline"`
	// Action is subject.verb, such as user.update.
	Action     string            `json:"action"`
	Outcome    Outcome           `json:"outcome"`
	ActorID    ID                `json:"actor_id,omitempty"`
	ActorName  string            `json:"actor_name,omitempty"`
	TargetType string            `json:"target_type,omitempty"`
	TargetID   ID                `json:"target_id,omitempty"`
	Details    map[string]string `json:"details,omitempty"`
	IP         string            `json:"ip,omitempty"`
	UserAgent  string            `json:"user_agent,omitempty"`
	RequestID  string            `json:"request_id,omitempty"`
	// Hash covers every other field, and Previous is that of the event before in its chain.
	// Both are empty on events from before there were chains.
	Hash     string `json:"hash,omitempty"`
	Previous string `json:"previous,omitempty"`
}

// AuditKind groups the events that are kept equally long.
type AuditKind string

// The values are the keys below audit.retention.
const (
	AuditChanges   AuditKind = "changes"
	AuditSignIns   AuditKind = "sign_ins"
	AuditTokens    AuditKind = "tokens"
	AuditDenials   AuditKind = "denials"
	AuditDecisions AuditKind = "decisions"
)

// AuditChain is the events of one kind that one process wrote within a day. It belongs to
// SystemTenant, and stays after its events have expired, so that no number goes missing.
type AuditChain struct {
	Meta `bson:",inline"`
	// Number counts the installation's chains from 1.
	Number  int64     `json:"number"`
	Kind    AuditKind `json:"kind"`
	BeganAt time.Time `json:"began_at"`
	// AfterUnchained is set on the first chain if the store held events already.
	AfterUnchained bool `json:"after_unchained,omitempty"`
	// SealedKey opens only together with the fields above.
	SealedKey []byte `json:"sealed_key"`
	// Length is the number of events as last noted, and LengthProof its keyed hash.
	Length      int64  `json:"length"`
	LengthProof string `json:"length_proof"`
	// ExpiryProof is set before retention removes the events, and Purged after.
	ExpiryProof string `json:"expiry_proof,omitempty"`
	Purged      bool   `json:"purged,omitempty"`
}
