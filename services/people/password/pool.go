package password

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"time"

	"authcenter/internal/fair"
	"authcenter/models"
)

const (
	// maxWait is the longest queue, in time, that a tenant's request is admitted to.
	maxWait = 15 * time.Second
	// roundTime is a first guess at one round of bcrypt.
	roundTime = 60 * time.Microsecond
)

// effort is what one hash takes: time, in rounds of bcrypt, and memory.
type effort struct{ rounds, memoryKiB int64 }

// pool does the slow work, so that a rush of sign-ins cannot starve everything else, nor one tenant's another's.
type pool struct {
	gate  *fair.Gate
	cores int
	// round is a moving average of the time of one round, in nanoseconds.
	round atomic.Int64

	mutex    sync.Mutex
	admitted map[models.ID]*backlog
}

// backlog is the rounds that a tenant's admitted requests will take, and the addresses that they came from.
type backlog struct {
	rounds    int64
	addresses map[string]int
}

// newPool gives a tenant every core until another shows up. One more hash can always begin, so a neighbour waits for no slow one.
func newPool() *pool {
	cores := runtime.GOMAXPROCS(0)
	p := &pool{cores: cores, admitted: map[models.ID]*backlog{}, gate: fair.New(fair.Limits{
		Total:     fair.Load{Count: cores + 1, Weight: maxMemoryKiB * 3 / 2},
		Tenant:    fair.Load{Count: cores, Weight: maxMemoryKiB},
		Contended: fair.Load{Count: max(1, cores-1), Weight: maxMemoryKiB},
	})}
	p.round.Store(int64(roundTime))
	return p
}

func (p *pool) timeOf(rounds int64) time.Duration { return time.Duration(rounds * p.round.Load()) }

var errBusy = errors.New("too many password checks are waiting")

// admit allows twice the queue to an address that has nothing in it, since that goes ahead of those that filled it.
func (p *pool) admit(ctx context.Context, tenant models.ID, cost effort) (release func(), err error) {
	address := models.OriginOf(ctx).Network()
	p.mutex.Lock()
	defer p.mutex.Unlock()
	queued := p.admitted[tenant]
	if queued == nil {
		queued = &backlog{addresses: map[string]int{}}
		p.admitted[tenant] = queued
	}
	if wait := p.timeOf(queued.rounds) / time.Duration(p.cores); wait > 2*maxWait || wait > maxWait && queued.addresses[address] > 0 {
		return nil, models.Outage(errBusy).After(5 * time.Second)
	}
	queued.rounds += cost.rounds
	queued.addresses[address]++
	return func() {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		queued.rounds -= cost.rounds
		if queued.addresses[address]--; queued.addresses[address] == 0 {
			delete(queued.addresses, address)
		}
		if len(queued.addresses) == 0 {
			delete(p.admitted, tenant)
		}
	}, nil
}

type budgetedKey struct{}

// Budgeted marks work that has a turn in the budget for expensive work. Its hashes stay out of the pool that sign-ins use.
func Budgeted(ctx context.Context) context.Context {
	return context.WithValue(ctx, budgetedKey{}, true)
}

// run reports how long the work took.
func (p *pool) run(ctx context.Context, tenant models.ID, cost effort, work func()) (time.Duration, error) {
	if ctx.Value(budgetedKey{}) == nil {
		leave, err := p.gate.Enter(ctx, fair.Work{Tenant: string(tenant), Caller: models.OriginOf(ctx).Network(), Weight: cost.memoryKiB})
		if err != nil {
			return 0, models.Outage(err)
		}
		defer leave()
	} else if err := ctx.Err(); err != nil {
		return 0, models.Outage(err)
	}
	began := time.Now()
	work()
	return time.Since(began), nil
}

// bcrypt is run for one of our own hashes, whose time it learns from.
func (p *pool) bcrypt(ctx context.Context, tenant models.ID, cost int, work func()) error {
	took, err := p.run(ctx, tenant, effort{}, work)
	if err == nil {
		p.round.Store((7*p.round.Load() + int64(took)>>cost) / 8)
	}
	return err
}
