package repository

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"authcenter/models"
)

// Lease lets one caller at a time, across instances, work on an invariant that
// spans documents.
type Lease struct {
	Counters Counters
	Clock    models.Clock
	Name     string
	// Work is how long a holder may take.
	Work time.Duration
}

// leaseMargin keeps a lease held past its work's deadline, for clock skew and writes in flight.
const leaseMargin = 5 * time.Second

var errLeaseHeld = errors.New("held by another caller")

// Do waits for the tenant's lease and runs work under it. It is not re-entrant.
func (l Lease) Do(ctx context.Context, tenant models.ID, work func(context.Context) error) error {
	key, holder := "lease:"+l.Name, models.NewID()
	// Deferred first: an attempt that reported a failure may still have been written.
	defer func() {
		release, cancel := context.WithTimeout(context.WithoutCancel(ctx), leaseMargin)
		defer cancel()
		// A lease that cannot be released lapses by itself.
		_, _ = l.Counters.Update(release, tenant, key, func(c *models.Counter) error {
			c.Release(holder)
			return nil
		})
	}()
	for attempt := 0; ; attempt++ {
		deadline := time.Now().Add(l.Work)
		_, err := l.Counters.Update(ctx, tenant, key, func(c *models.Counter) error {
			now := l.Clock.Now()
			if !c.Take(models.Hold{ID: holder, Until: now.Add(l.Work + leaseMargin)}, 1, now) {
				return errLeaseHeld
			}
			return nil
		})
		if err == nil {
			// Work that has begun is finished even if its client goes away.
			held, cancel := context.WithDeadline(context.WithoutCancel(ctx), deadline)
			defer cancel()
			return work(held)
		}
		if !errors.Is(err, errLeaseHeld) {
			return err
		}
		if err := Backoff(ctx, attempt); err != nil {
			return fmt.Errorf("waiting for the %s lease: %w", l.Name, err)
		}
	}
}

// Backoff waits before another try at something contended: a random time, so
// that rivals fall out of step, growing to at most 64 ms.
func Backoff(ctx context.Context, attempt int) error {
	select {
	case <-time.After(rand.N(time.Millisecond << min(attempt, 6))): //nolint:gosec // jitter, not a secret
		return nil
	case <-ctx.Done():
		return models.Outage(ctx.Err())
	}
}
