// Package audit records sign-ins, denials and changes.
package audit

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/models"
	"authcenter/repository"
)

const (
	queueSize = 10_000
	batchSize = 500
	// gatherTime lets events that nobody waits for share one write.
	gatherTime = 100 * time.Millisecond
	retryWait  = 500 * time.Millisecond
	commitTime = 10 * time.Second
)

// Event is what a service says about an action; the recorder adds who, when and from where.
type Event struct {
	Tenant models.ID
	Action string
	// Outcome is Success if empty.
	Outcome    models.Outcome
	TargetType string
	TargetID   models.ID
	// Details must hold no secret.
	Details map[string]string
}

type entry struct {
	event *models.AuditEvent
	// stored, if set, is closed once the event is durable.
	stored chan struct{}
}

// Recorder writes events in batches, off the request path.
type Recorder struct {
	events  repository.Audit
	clock   models.Clock
	log     logrus.FieldLogger
	queue   chan entry
	dropped atomic.Int64
}

// NewRecorder returns a recorder that queues events until Run.
func NewRecorder(events repository.Audit, clock models.Clock, log logrus.FieldLogger) *Recorder {
	return &Recorder{events: events, clock: clock, log: log, queue: make(chan entry, queueSize)}
}

// Record queues an event and never waits. With the queue full, the event is
// dropped, and the number dropped is logged.
func (r *Recorder) Record(ctx context.Context, event Event) {
	select {
	case r.queue <- entry{event: r.complete(ctx, event)}:
	default:
		r.dropped.Add(1)
	}
}

var errNotStored = errors.New("the change was made, but its audit record is not stored yet")

// Commit returns once the event is durable. A change is not acknowledged before that.
func (r *Recorder) Commit(ctx context.Context, event Event) error {
	waiting := entry{event: r.complete(ctx, event), stored: make(chan struct{})}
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

// List reads a tenant's events. The default tenant also sees those of the whole installation.
func (r *Recorder) List(ctx context.Context, tenant *models.Tenant, filter repository.AuditFilter, query repository.ListQuery) (repository.Page[models.AuditEvent], error) {
	filter.WithSystem = tenant.Name == models.DefaultTenant
	return r.events.List(ctx, tenant.ID, filter, query)
}

func (r *Recorder) complete(ctx context.Context, event Event) *models.AuditEvent {
	origin, now := models.OriginOf(ctx), r.clock.Now()
	if event.Outcome == "" {
		event.Outcome = models.Success
	}
	return &models.AuditEvent{
		Meta:   models.Meta{ID: models.NewID(), TenantID: event.Tenant, CreatedAt: now, UpdatedAt: now, Rev: 1},
		Action: event.Action, Outcome: event.Outcome, TargetType: event.TargetType, TargetID: event.TargetID, Details: event.Details,
		ActorID: origin.ActorID, ActorName: origin.ActorName, IP: origin.IP, UserAgent: origin.UserAgent, RequestID: origin.RequestID,
	}
}

// Run writes events until ctx ends, and then writes what is still queued.
func (r *Recorder) Run(ctx context.Context) {
	// Writes outlive ctx by a bounded time, so that stopping loses nothing while the store is up.
	writing, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(commitTime, cancel) })()
	for {
		batch := r.gather(ctx)
		if len(batch) == 0 {
			return
		}
		if !r.store(writing, batch) {
			r.log.WithField("count", len(batch)+len(r.queue)).Error("audit events were lost: the store was unavailable at shutdown")
			return
		}
		if dropped := r.dropped.Swap(0); dropped > 0 {
			r.log.WithField("count", dropped).Error("audit events were dropped: the queue was full")
		}
	}
}

// gather waits for the next batch; it is empty only when ctx has ended and the queue is too.
func (r *Recorder) gather(ctx context.Context) []entry {
	var batch []entry
	var gathered <-chan time.Time
	for waiting := true; len(batch) < batchSize && (waiting || len(r.queue) > 0); {
		select {
		case next := <-r.queue:
			batch = append(batch, next)
			if next.stored != nil {
				waiting = false
			} else if gathered == nil {
				gathered = time.After(gatherTime)
			}
		case <-gathered:
			waiting = false
		case <-ctx.Done():
			waiting = false
		}
	}
	return batch
}

func (r *Recorder) store(ctx context.Context, batch []entry) bool {
	events := make([]*models.AuditEvent, len(batch))
	for i, queued := range batch {
		events[i] = queued.event
	}
	for failures := 0; ; failures++ {
		err := r.events.Append(ctx, events)
		if err == nil {
			break
		}
		if failures == 0 {
			r.log.WithError(err).Warn("audit events are waiting for the store")
		}
		select {
		case <-time.After(retryWait):
		case <-ctx.Done():
			return false
		}
	}
	for _, queued := range batch {
		if queued.stored != nil {
			close(queued.stored)
		}
	}
	return true
}
