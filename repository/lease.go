package repository

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"sync"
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
	holder := models.NewID()
	// Deferred first: an attempt that reported a failure may still have been written.
	defer l.release(ctx, tenant, holder)
	deadline, err := l.await(ctx, tenant, holder)
	if err != nil {
		return err
	}
	// Work that has begun is finished even if its client goes away.
	held, cancel := context.WithDeadline(context.WithoutCancel(ctx), deadline)
	defer cancel()
	return work(held)
}

// Keep is Do for work of any length: it renews the lease while work runs.
// Work is cancelled with ctx, or when no renewal has succeeded for a whole term.
func (l Lease) Keep(ctx context.Context, tenant models.ID, work func(context.Context) error) error {
	holder := models.NewID()
	defer l.release(ctx, tenant, holder)
	deadline, err := l.await(ctx, tenant, holder)
	if err != nil {
		return err
	}
	var renewing sync.WaitGroup
	defer renewing.Wait()
	held, cancel := context.WithCancel(ctx)
	defer cancel()
	lapse := time.AfterFunc(time.Until(deadline), cancel)
	defer lapse.Stop()
	renewing.Go(func() {
		for pause(held, l.Work/5) == nil {
			if deadline, err := l.take(held, tenant, holder); err == nil {
				lapse.Reset(time.Until(deadline))
			} else if errors.Is(err, errLeaseHeld) {
				cancel()
			}
		}
	})
	return work(held)
}

func (l Lease) await(ctx context.Context, tenant, holder models.ID) (deadline time.Time, err error) {
	for attempt := 0; ; attempt++ {
		if deadline, err = l.take(ctx, tenant, holder); !errors.Is(err, errLeaseHeld) {
			return deadline, err
		}
		if err := Backoff(ctx, attempt); err != nil {
			return deadline, fmt.Errorf("waiting for the %s lease: %w", l.Name, err)
		}
	}
}

// take gets or renews the lease, and says until when its holder may work.
func (l Lease) take(ctx context.Context, tenant, holder models.ID) (deadline time.Time, err error) {
	deadline = time.Now().Add(l.Work)
	_, err = l.Counters.Update(ctx, tenant, l.key(), func(c *models.Counter) error {
		now := l.Clock.Now()
		if !c.Take(models.Hold{ID: holder, Until: now.Add(l.Work + leaseMargin)}, 1, now) {
			return errLeaseHeld
		}
		return nil
	})
	return deadline, err
}

func (l Lease) release(ctx context.Context, tenant, holder models.ID) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), leaseMargin)
	defer cancel()
	// A lease that cannot be released lapses by itself.
	_, _ = l.Counters.Update(ctx, tenant, l.key(), func(c *models.Counter) error {
		c.Release(holder)
		return nil
	})
}

func (l Lease) key() string { return "lease:" + l.Name }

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
