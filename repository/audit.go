package repository

import (
	"context"
	"time"

	"authcenter/models"
)

// Period runs from From up to, but not including, To. A zero end is open.
type Period struct{ From, To time.Time }

// AuditFilter narrows a list of events; empty fields match all.
type AuditFilter struct {
	Period
	Action string
	// Actions matches any of several.
	Actions   []string
	Outcome   models.Outcome
	ActorID   models.ID
	TargetID  models.ID
	IP        string
	RequestID string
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
	Count(ctx context.Context, tenant models.ID, filter AuditFilter) (int64, error)
	// Each visits what List would find, the oldest first.
	Each(ctx context.Context, tenant models.ID, filter AuditFilter, q string, visit func(*models.AuditEvent) error) error
	// After returns up to limit events of any tenant in id order, beginning after an id, which
	// may be empty. An event that is damaged in the store comes back as its id alone.
	After(ctx context.Context, after models.ID, limit int) ([]*models.AuditEvent, error)
	// Purge removes the events of any tenant whose ids lie from first to last.
	Purge(ctx context.Context, first, last models.ID) error
}

// AuditChains stores the chains, which belong to models.SystemTenant.
type AuditChains interface {
	Entities[models.AuditChain]
	All(ctx context.Context, tenant models.ID) ([]*models.AuditChain, error)
	// Newest returns the one with the highest id.
	Newest(ctx context.Context) (*models.AuditChain, error)
}
