// Package audit records sign-ins, denials and changes in keyed hash chains, and reads them back.
package audit

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"strings"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/internal/bounded"
	"authcenter/models"
	"authcenter/repository"
)

const (
	queueSize  = 10_000
	commitTime = 10 * time.Second
)

// Event is what a service says about an action; the recorder adds who, when and from where.
type Event struct {
	Tenant models.ID
	Action Action
	// Outcome is Success if empty.
	Outcome  models.Outcome
	TargetID models.ID
	// TargetName is kept because the target may be renamed or deleted.
	TargetName string
	// Details must hold no secret.
	Details map[string]string
	// Tried tells apart the unknown accounts of failed sign-ins. It is never stored.
	Tried string
}

// Stored is an event as observers get it, once it is durable. They must not modify it.
type Stored struct {
	*models.AuditEvent
	Tried string
}

type entry struct {
	Stored
	kind models.AuditKind
	// stored, if set, is closed once the event is durable. An entry without an event only waits for those before it.
	stored chan struct{}
}

// Sealer keeps the chains' keys from whoever can read the store. keys.Sealer is one.
type Sealer interface {
	Seal(plain []byte, owner string) []byte
	Open(sealed []byte, owner string) (plain []byte, outdated bool, err error)
}

// Recorder writes events in batches, off the request path.
type Recorder struct {
	events   repository.Audit
	chains   repository.AuditChains
	backend  repository.Backend
	sealer   Sealer
	settings config.Audit
	clock    models.Clock
	log      logrus.FieldLogger

	queue     chan entry
	observers []func([]Stored)
	issues    issues
	expiries  expiries
	// pastDays holds the tallies of days that are over.
	pastDays         bounded.Map
	allowed, dropped atomic.Int64
}

// Deps are what a Recorder is built from.
type Deps struct {
	Store    *repository.Store
	Sealer   Sealer
	Settings config.Audit
	Clock    models.Clock
	Log      logrus.FieldLogger
}

// NewRecorder returns a recorder that queues events until Run.
func NewRecorder(deps Deps) *Recorder {
	return &Recorder{
		events: deps.Store.Audit, chains: deps.Store.AuditChains, backend: deps.Store.Backend, sealer: deps.Sealer, settings: deps.Settings, clock: deps.Clock, log: deps.Log,
		queue: make(chan entry, queueSize), pastDays: bounded.New(cachedDays),
	}
}

// Observe has each stored batch passed to a function, which must be quick. Call it before Run.
func (r *Recorder) Observe(observer func([]Stored)) { r.observers = append(r.observers, observer) }

// Record queues an event and never waits. With the queue full, the event is dropped and counted.
func (r *Recorder) Record(ctx context.Context, event Event) {
	select {
	case r.queue <- entry{Stored: r.complete(ctx, event), kind: kindOf(event)}:
	default:
		r.dropped.Add(1)
	}
}

func kindOf(event Event) models.AuditKind {
	subject, _, _ := strings.Cut(event.Action.name, ".")
	switch {
	case event.Action == AuthzAllow:
		return models.AuditDecisions
	case event.Outcome == models.Denied:
		return models.AuditDenials
	case subject == "auth" || event.Outcome == models.Failure:
		return models.AuditSignIns
	case subject == "session" || subject == "sso" || subject == "token":
		return models.AuditTokens
	}
	return models.AuditChanges
}

// Allowed counts a check that passed, and stores it if audit.decisions is all.
func (r *Recorder) Allowed(ctx context.Context, tenant, user models.ID, right models.Right) {
	r.allowed.Add(1)
	switch {
	case r.settings.Decisions != "all":
	case len(r.queue) > queueSize/2:
		// The other half is kept for events that matter more.
		r.dropped.Add(1)
	default:
		r.Record(ctx, Event{Tenant: tenant, Action: AuthzAllow, TargetID: user, Details: map[string]string{"permission": right.String()}})
	}
}

var errNotStored = errors.New("the change was made, but its audit record is not stored yet")

// Commit returns once the event is durable. A change is not acknowledged before that.
func (r *Recorder) Commit(ctx context.Context, event Event) error {
	return r.await(entry{Stored: r.complete(ctx, event), kind: models.AuditChanges})
}

// Flush waits, for a bounded time, until the events queued so far are stored and observed.
func (r *Recorder) Flush() { _ = r.await(entry{}) }

func (r *Recorder) await(waiting entry) error {
	waiting.stored = make(chan struct{})
	deadline := time.After(commitTime)
	select {
	case r.queue <- waiting:
	case <-deadline:
		r.dropped.Add(1)
		return models.Outage(errNotStored)
	}
	select {
	case <-waiting.stored:
		return nil
	case <-deadline:
		return models.Outage(errNotStored)
	}
}

// Counts are the recorder's figures since the start.
type Counts struct{ Allowed, Dropped, Queued int64 }

// Counts reads them.
func (r *Recorder) Counts() Counts {
	return Counts{Allowed: r.allowed.Load(), Dropped: r.dropped.Load(), Queued: int64(len(r.queue))}
}

func (r *Recorder) complete(ctx context.Context, event Event) Stored {
	origin, now, details := models.OriginOf(ctx), r.clock.Now(), event.Details
	if event.TargetName != "" {
		details = map[string]string{TargetNameDetail: event.TargetName}
		maps.Copy(details, event.Details)
	}
	return Stored{Tried: event.Tried, AuditEvent: &models.AuditEvent{
		Meta:   models.Meta{TenantID: event.Tenant, CreatedAt: now, UpdatedAt: now, Rev: 1},
		Action: event.Action.name, Outcome: cmp.Or(event.Outcome, models.Success), TargetType: event.Action.target, TargetID: event.TargetID, Details: details,
		ActorID: origin.ActorID, ActorName: origin.ActorName, IP: origin.IP, UserAgent: origin.UserAgent, RequestID: origin.RequestID,
	}}
}
