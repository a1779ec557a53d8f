package models

import "time"

// Job is durable background work. It runs at least once, so handlers are idempotent.
type Job struct {
	Meta    `bson:",inline"`
	Kind    string            `json:"kind"`
	Payload map[string]string `json:"payload,omitempty"`
	// RunAt is when the job is next due. A worker moves it ahead while it works,
	// so the job of a worker that died falls due again by itself.
	RunAt     time.Time `json:"run_at"`
	Attempts  int       `json:"attempts"`
	LastError string    `json:"last_error,omitempty"`
}
