package repository

import (
	"context"

	"authcenter/models"
)

// AuditFilter narrows a list of events; empty fields match all.
type AuditFilter struct {
	Action   string
	Outcome  models.Outcome
	ActorID  models.ID
	TargetID models.ID
	// WithSystem adds the events of models.SystemTenant.
	WithSystem bool
}

// AuditSorts are the orders of a list of events.
var AuditSorts = Sorts{Default: "-created_at", Fields: map[string]string{"created_at": "created_at"}}

// Audit stores audit events. It offers no way to change one.
type Audit interface {
	// Append stores stamped events and skips ids that it has, so a batch can be retried.
	Append(ctx context.Context, events []*models.AuditEvent) error
	// List looks for q in the action and the actor's name.
	List(ctx context.Context, tenant models.ID, filter AuditFilter, query ListQuery) (Page[models.AuditEvent], error)
}
