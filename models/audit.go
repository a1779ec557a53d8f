package models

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
}
