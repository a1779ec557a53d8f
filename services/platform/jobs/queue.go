// Package jobs runs durable background work: each job at least once, on one
// instance at a time, retried until it is done.
package jobs

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/internal/fair"
	"authcenter/models"
	"authcenter/repository"
)

const (
	// claimTime is how long a job waits after its worker dies.
	claimTime    = 15 * time.Second
	pollInterval = time.Second
	maxRetryWait = 10 * time.Minute
	// One tenant's slow jobs take workersEach at most, and leave the rest to others.
	workers, workersEach = 6, 4
	// maxRound bounds the tenants that a claim passes over.
	maxRound = 100
)

// Handler does a job. It returns nil when the job is done or not worth another try.
type Handler func(ctx context.Context, job *models.Job) error

// ErrUnfinished is for a handler that has done a part of a long job, and lets others have a turn.
var ErrUnfinished = errors.New("the job goes on later")

// Queue is the durable queue and its workers.
type Queue struct {
	jobs     repository.Jobs
	clock    models.Clock
	log      logrus.FieldLogger
	handlers map[string]Handler
	merged   map[string]bool
	equal    *fair.Gate
	turns    turns
	wake     chan struct{}
	// working is read-locked from a job's claim until its result is stored.
	working sync.RWMutex
}

// Deps are what a Queue is built from.
type Deps struct {
	Store repository.Jobs
	Clock models.Clock
	Log   logrus.FieldLogger
}

// NewQueue returns a queue that does nothing until Run.
func NewQueue(deps Deps) *Queue {
	return &Queue{
		jobs: deps.Store, clock: deps.Clock, log: deps.Log, handlers: map[string]Handler{}, merged: map[string]bool{},
		equal: fair.New(fair.Limits{Tenant: fair.Load{Count: 1}}), turns: turns{running: map[models.ID]int{}}, wake: make(chan struct{}, 1),
	}
}

// Handle must be called before Run.
func (q *Queue) Handle(kind string, handler Handler) { q.handlers[kind] = handler }

// Kinds are those that have a handler.
func (q *Queue) Kinds() []string { return slices.Collect(maps.Keys(q.handlers)) }

// Enqueue stores a job that is due now.
func (q *Queue) Enqueue(ctx context.Context, tenant models.ID, kind string, payload map[string]string) error {
	defer q.nudge()
	return q.jobs.Create(ctx, newJob(tenant, kind, payload, q.clock.Now()))
}

// After makes sure that a job follows a write. The job is stored first, due a
// little later, so a crash right after the write cannot lose it. It may therefore
// run although the write failed: it must work from what it finds in the store.
func (q *Queue) After(ctx context.Context, tenant models.ID, kind string, payload map[string]string, write func() error) error {
	standby := newJob(tenant, kind, payload, q.clock.Now().Add(claimTime))
	if err := q.jobs.Create(ctx, standby); err != nil {
		return err
	}
	writeErr := write()
	// A new job, since the standby may have begun before a slow write ended.
	ctx = context.WithoutCancel(ctx)
	err := q.Enqueue(ctx, tenant, kind, payload)
	if err == nil {
		err = q.jobs.Delete(ctx, tenant, standby.ID)
	}
	if err != nil && !errors.Is(err, models.NotFound) {
		q.log.WithError(err).WithField("kind", kind).Warn("a job could not be brought forward and will run late")
	}
	return writeErr
}

// Around is After for a job that is short: it does the job before it returns, so
// the caller reads its results. The stored job is for a crash or a failure.
func (q *Queue) Around(ctx context.Context, tenant models.ID, kind string, payload map[string]string, write func() error) error {
	standby := newJob(tenant, kind, payload, q.clock.Now().Add(claimTime))
	if err := q.jobs.Create(ctx, standby); err != nil {
		return err
	}
	writeErr := write()
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), claimTime)
	defer cancel()
	err := q.handlers[kind](ctx, standby)
	if err == nil {
		err = q.jobs.Delete(ctx, tenant, standby.ID)
	}
	if err != nil && !errors.Is(err, models.NotFound) {
		q.log.WithError(err).WithField("kind", kind).Warn("a job could not be done at once and will run late")
	}
	return writeErr
}

func newJob(tenant models.ID, kind string, payload map[string]string, runAt time.Time) *models.Job {
	return &models.Job{Meta: models.Meta{TenantID: tenant}, Kind: kind, Payload: payload, RunAt: runAt}
}

func (q *Queue) nudge() {
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

// Run works until ctx ends.
func (q *Queue) Run(ctx context.Context) {
	var running sync.WaitGroup
	defer running.Wait()
	busy := make(chan struct{}, workers)
	for ctx.Err() == nil {
		busy <- struct{}{}
		q.working.RLock()
		job, err := q.claim(ctx)
		if err == nil {
			running.Go(func() {
				q.work(ctx, job)
				q.working.RUnlock()
				<-busy
				q.nudge()
			})
			continue
		}
		q.working.RUnlock()
		<-busy
		// An outage is reported by the change log's poll, which meets it first.
		select {
		case <-q.wake:
		case <-time.After(pollInterval):
		case <-ctx.Done():
		}
	}
}

// Flush waits for the jobs that this instance is doing, and then tries each one that is due.
func (q *Queue) Flush(ctx context.Context) error {
	q.working.Lock()
	defer q.working.Unlock()
	for {
		job, err := q.claim(ctx)
		if errors.Is(err, models.NotFound) {
			return nil
		} else if err != nil {
			return err
		}
		q.work(ctx, job)
	}
}

func (q *Queue) work(ctx context.Context, job *models.Job) {
	log := q.log.WithFields(logrus.Fields{"job": job.ID, "kind": job.Kind, "attempt": job.Attempts})
	defer q.turns.end(job.TenantID)
	handle := q.handlers[job.Kind]
	if q.merged[job.Kind] {
		handle = q.merging(handle)
	}
	failure := q.holding(ctx, job, handle)
	stopping := ctx.Err() != nil
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), claimTime)
	defer cancel()
	var err error
	switch {
	case failure == nil:
		err = q.jobs.Delete(ctx, job.TenantID, job.ID)
	case stopping:
		err = q.postpone(ctx, job, 0, job.LastError)
	case errors.Is(failure, ErrUnfinished):
		err = q.postpone(ctx, job, pollInterval, "")
	default:
		log.WithError(failure).Warn("a job failed and will be retried")
		err = q.postpone(ctx, job, min(time.Second<<min(job.Attempts-1, 10), maxRetryWait), models.Clip(failure.Error(), 500))
	}
	if err != nil && !errors.Is(err, models.NotFound) {
		log.WithError(err).Warn("a job's result was not stored; it will run again")
	}
}

// holding runs a handler while renewing the claim, and stops it if the claim is lost.
func (q *Queue) holding(ctx context.Context, job *models.Job, handle Handler) (err error) {
	ctx, cancel := context.WithCancel(ctx)
	var renewing sync.WaitGroup
	defer func() {
		cancel()
		renewing.Wait()
		if fault := recover(); fault != nil {
			err = fmt.Errorf("panic: %v", fault)
		}
	}()
	renewing.Go(func() {
		defer cancel()
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(claimTime / 3):
			}
			if q.postpone(ctx, job, claimTime, job.LastError) != nil {
				return
			}
		}
	})
	return handle(ctx, job)
}

// postpone fails with NotFound if another worker has claimed the job since.
func (q *Queue) postpone(ctx context.Context, job *models.Job, wait time.Duration, lastError string) error {
	_, err := q.jobs.Update(ctx, job.TenantID, job.ID, func(stored *models.Job) error {
		if stored.Attempts != job.Attempts {
			return models.NotFound
		}
		stored.RunAt, stored.LastError = q.clock.Now().Add(wait), lastError
		return nil
	})
	return err
}
