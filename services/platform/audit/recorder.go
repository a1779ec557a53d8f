// Package audit records sign-ins, denials and changes in keyed hash chains, and reads them back.
package audit

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/internal/bounded"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/budget"
)

const commitTime = 10 * time.Second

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
	// order rises with each entry that is queued.
	order int64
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
	budget   *budget.Budget
	settings config.Audit
	clock    models.Clock
	log      logrus.FieldLogger

	queue     *queue
	observers []func([]Stored)
	issues    issues
	denials   denials
	expiries  expiries
	// pastDays holds the tallies of days that are over.
	pastDays         bounded.Map
	allowed, dropped atomic.Int64
}

// Deps are what a Recorder is built from.
type Deps struct {
	Store    *repository.Store
	Sealer   Sealer
	Budget   *budget.Budget
	Settings config.Audit
	Clock    models.Clock
	Log      logrus.FieldLogger
}

// NewRecorder returns a recorder that queues events until Run.
func NewRecorder(deps Deps) *Recorder {
	return &Recorder{
		events: deps.Store.Audit, chains: deps.Store.AuditChains, backend: deps.Store.Backend, sealer: deps.Sealer, settings: deps.Settings, clock: deps.Clock, log: deps.Log,
		budget: deps.Budget, queue: newQueue(), pastDays: bounded.New(cachedDays),
	}
}

// Observe has each stored batch passed to a function, which must be quick. Call it before Run.
func (r *Recorder) Observe(observer func([]Stored)) { r.observers = append(r.observers, observer) }

// Record queues an event and never waits. With no room for it, the event is dropped and counted.
func (r *Recorder) Record(ctx context.Context, event Event) {
	if event.Action == AuthzDeny && r.gatherDenial(ctx, event) {
		return
	}
	r.push(entry{Stored: r.complete(ctx, event), kind: kindOf(event)})
}

func (r *Recorder) push(next entry) bool {
	queued := r.queue.push(next)
	if !queued {
		r.dropped.Add(1)
	}
	return queued
}

// pushRepeated queues the events that were gathered to share one.
func (r *Recorder) pushRepeated() {
	for _, shared := range slices.Concat(r.issues.take(), r.denials.take()) {
		r.push(shared)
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
	if r.settings.Decisions == "all" {
		r.Record(ctx, Event{Tenant: tenant, Action: AuthzAllow, TargetID: user, Details: map[string]string{"permission": right.String()}})
	}
}

var errNotStored = errors.New("the change was made, but its audit record is not stored yet")

// Commit returns once the event is durable. A change is not acknowledged before that.
func (r *Recorder) Commit(ctx context.Context, event Event) error {
	return r.await(entry{Stored: r.complete(ctx, event), kind: models.AuditChanges})
}

// Flush waits, for a bounded time, until the events queued so far are stored and observed.
func (r *Recorder) Flush() {
	r.pushRepeated()
	_ = r.await(entry{})
}

func (r *Recorder) await(waiting entry) error {
	waiting.stored = make(chan struct{})
	if !r.push(waiting) {
		return models.Outage(errNotStored)
	}
	select {
	case <-waiting.stored:
		return nil
	case <-time.After(commitTime):
		return models.Outage(errNotStored)
	}
}

// Counts are the recorder's figures since the start.
type Counts struct{ Allowed, Dropped, Queued int64 }

// Counts reads them.
func (r *Recorder) Counts() Counts {
	return Counts{Allowed: r.allowed.Load(), Dropped: r.dropped.Load(), Queued: r.queue.len()}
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
