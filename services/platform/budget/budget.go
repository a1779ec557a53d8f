// Package budget bounds the memory and the cores that expensive work takes, and shares them between tenants.
package budget

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"time"

	"authcenter/internal/fair"
	"authcenter/models"
)

// Lane is a kind of work. Each has a third of the memory, so that a slow download delays no
// rendering. Work that needs two lanes takes Transfer first, and so cannot wait for itself.
type Lane string

// The lanes.
const (
	// Transfer is a large body or reply in memory.
	Transfer Lane = "transfer"
	// Short work keeps a core busy for up to a few seconds.
	Short Lane = "short"
	// Long work reads or writes a whole collection.
	Long Lane = "long"
)

// MB is the unit of most estimates.
const MB = 1 << 20

// Cost is what a piece of work takes.
type Cost struct {
	Lane Lane
	// Memory is an estimate of its peak, in bytes.
	Memory int64
}

// Budget is one instance's.
type Budget struct {
	lanes map[Lane]*fair.Gate
	wait  time.Duration
}

// Deps are what a Budget is built from.
type Deps struct {
	// Memory is in bytes. Wait is how long work waits for its turn.
	Memory int64
	Wait   time.Duration
}

// New leaves a quarter of each lane, and one core, out of any one tenant's reach.
func New(deps Deps) *Budget {
	lane, cores := deps.Memory/3, max(1, runtime.GOMAXPROCS(0)-1)
	share := lane * 3 / 4
	gate := func(total, tenant, caller int, callerShare int64) *fair.Gate {
		return fair.New(fair.Limits{
			Total: fair.Load{Count: total, Weight: lane}, Tenant: fair.Load{Count: tenant, Weight: share}, Caller: fair.Load{Count: caller, Weight: callerShare},
		})
	}
	return &Budget{wait: deps.Wait, lanes: map[Lane]*fair.Gate{
		Transfer: gate(0, 0, 0, share/2),
		Short:    gate(cores+1, cores, 0, 0),
		Long:     gate(2*cores+4, cores+2, cores+1, 0),
	}}
}

// ErrBusy is the cause of a refusal for lack of room.
var ErrBusy = errors.New("the budget for expensive work is spent")

// Take waits briefly for a turn, and otherwise fails with Unavailable. release must be called once.
func (b *Budget) Take(ctx context.Context, tenant models.ID, cost Cost) (release func(), err error) {
	waiting, cancel := context.WithTimeout(ctx, b.wait)
	defer cancel()
	if release, err = b.lanes[cost.Lane].Enter(waiting, workOf(ctx, tenant, cost)); err == nil {
		return release, nil
	}
	busy := models.Unavailable.New("The server is busy with other large requests. Try again shortly.").After(5 * time.Second)
	busy.Cause = ErrBusy
	return nil, busy
}

// Do runs work in a turn.
func (b *Budget) Do(ctx context.Context, tenant models.ID, cost Cost, work func() error) error {
	release, err := b.Take(ctx, tenant, cost)
	if err != nil {
		return err
	}
	defer release()
	return work()
}

func workOf(ctx context.Context, tenant models.ID, cost Cost) fair.Work {
	origin := models.OriginOf(ctx)
	return fair.Work{Tenant: string(tenant), Caller: cmp.Or(string(origin.ActorID), origin.Network()), Weight: cost.Memory}
}

// Counts yields each lane's pieces under way, and those that wait.
func (b *Budget) Counts(each func(lane Lane, running, waiting int)) {
	for lane, gate := range b.lanes {
		running, waiting := gate.Counts()
		each(lane, running, waiting)
	}
}
