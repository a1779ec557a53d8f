package jobs

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"authcenter/internal/fair"
	"authcenter/models"
)

// mergeBatch is how many due jobs are looked through for equal ones at a time.
const mergeBatch = 100

// turns has each tenant with due jobs start one before any starts a second.
type turns struct {
	mutex   sync.Mutex
	running map[models.ID]int
	// served have started a job in this round.
	served []models.ID
}

func (q *Queue) claim(ctx context.Context) (*models.Job, error) {
	for {
		passed, newRound := q.turns.passedOver()
		job, err := q.jobs.Claim(ctx, q.Kinds(), passed, q.clock.Now().Add(claimTime))
		if err == nil {
			q.turns.begin(job.TenantID)
		}
		if newRound || !errors.Is(err, models.NotFound) {
			return job, err
		}
		q.turns.endRound()
	}
}

func (t *turns) passedOver() (tenants []models.ID, newRound bool) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	tenants = slices.Clone(t.served)
	for tenant, running := range t.running {
		if running >= workersEach {
			tenants = append(tenants, tenant)
		}
	}
	return tenants, len(t.served) == 0
}

func (t *turns) begin(tenant models.ID) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.running[tenant]++
	if t.served = append(t.served, tenant); len(t.served) >= maxRound {
		t.served = nil
	}
}

func (t *turns) end(tenant models.ID) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.running[tenant]--; t.running[tenant] == 0 {
		delete(t.running, tenant)
	}
}

func (t *turns) endRound() {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.served = nil
}

// HandleMerged is Handle for a kind that works from what it finds in the store, so that one run does for all equal jobs that are due.
func (q *Queue) HandleMerged(kind string, handler Handler) {
	q.Handle(kind, handler)
	q.merged[kind] = true
}

// merging runs equal jobs one after another, each after deleting those that it does the work of.
func (q *Queue) merging(handle Handler) Handler {
	return func(ctx context.Context, job *models.Job) error {
		// Maps are printed in the order of their keys.
		leave, err := q.equal.Enter(ctx, fair.Work{Tenant: fmt.Sprint(job.TenantID, job.Kind, job.Payload)})
		if err != nil {
			return err
		}
		defer leave()
		for deleted := mergeBatch; deleted > mergeBatch/2; {
			due, err := q.jobs.Due(ctx, job.TenantID, job.Kind, mergeBatch)
			if err != nil {
				return err
			}
			// Only jobs that nobody had claimed go, so two workers never delete each other's.
			due = slices.DeleteFunc(due, func(other *models.Job) bool { return other.Attempts > 0 || !maps.Equal(other.Payload, job.Payload) })
			for _, equal := range due {
				if err := q.jobs.Delete(ctx, job.TenantID, equal.ID); err != nil && !errors.Is(err, models.NotFound) {
					return err
				}
			}
			deleted = len(due)
		}
		return handle(ctx, job)
	}
}
