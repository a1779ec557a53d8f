// Package fair admits work under limits, and lets tenants and their callers take turns.
package fair

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"time"
)

// Load is an amount of work: how many pieces, and what they weigh together. As a limit, zero is none.
type Load struct {
	Count  int
	Weight int64
}

func (l *Load) add(count int, weight int64) { l.Count, l.Weight = l.Count+count, l.Weight+weight }

// takes reports whether one more piece fits a limit. The first always does.
func (l Load) takes(weight int64, limit Load) bool {
	return l.Count == 0 || (limit.Count == 0 || l.Count < limit.Count) && (limit.Weight == 0 || l.Weight+weight <= limit.Weight)
}

// Limits bound the work under way.
type Limits struct {
	Total, Tenant, Caller Load
	// Contended, if set, replaces Tenant for a while after another tenant has asked.
	Contended Load
}

// contention is how long a tenant counts as present after it has asked.
const contention = 10 * time.Second

// Work is one piece.
type Work struct {
	Tenant, Caller string
	// Weight counts as no more than a tenant's limit, so the heaviest piece can run, though only by itself.
	Weight int64
}

// Gate admits work. Of the tenants that wait, the one that has had least goes first.
// Within a tenant, each caller's first piece goes before anyone's second.
type Gate struct {
	limits Limits

	mutex   sync.Mutex
	running Load
	tenants map[string]*tenant
	// latest are the last two tenants that asked, the newest first.
	latest [2]visit
}

type visit struct {
	tenant string
	at     time.Time
}

type tenant struct {
	name    string
	running Load
	// used is how long its pieces have run since it last had none.
	used    time.Duration
	callers map[string]*caller
	waiting []*ticket
}

type caller struct {
	running Load
	// pieces counts those that wait too.
	pieces int
}

type ticket struct {
	Work
	tenant *tenant
	caller *caller
	// rank is how many pieces its caller already had.
	rank int
	// began is set, and admitted closed, when it gets its turn.
	began    time.Time
	admitted chan struct{}
}

// New returns an empty gate.
func New(limits Limits) *Gate { return &Gate{limits: limits, tenants: map[string]*tenant{}} }

// Enter waits for a turn until ctx ends. leave must be called once, when the work is over.
func (g *Gate) Enter(ctx context.Context, work Work) (leave func(), err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	t := g.queue(work)
	select {
	case <-t.admitted:
		return func() { g.remove(t) }, nil
	case <-ctx.Done():
		g.remove(t)
		return nil, ctx.Err()
	}
}

// Try is Enter without waiting. It returns nil if there is no room now.
func (g *Gate) Try(work Work) (leave func()) {
	t := g.queue(work)
	select {
	case <-t.admitted:
		return func() { g.remove(t) }
	default:
		g.remove(t)
		return nil
	}
}

// Counts gives the pieces under way, and those that wait.
func (g *Gate) Counts() (running, waiting int) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for _, each := range g.tenants {
		waiting += len(each.waiting)
	}
	return g.running.Count, waiting
}

func (g *Gate) queue(work Work) *ticket {
	if most := g.limits.Tenant.Weight; most > 0 {
		work.Weight = min(work.Weight, most)
	}
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.latest[0].tenant != work.Tenant {
		g.latest[1] = g.latest[0]
	}
	g.latest[0] = visit{work.Tenant, time.Now()}
	owner := g.tenants[work.Tenant]
	if owner == nil {
		owner = &tenant{name: work.Tenant, used: g.leastUsed(), callers: map[string]*caller{}}
		g.tenants[work.Tenant] = owner
	}
	if owner.callers[work.Caller] == nil {
		owner.callers[work.Caller] = &caller{}
	}
	t := &ticket{Work: work, tenant: owner, caller: owner.callers[work.Caller], admitted: make(chan struct{})}
	t.rank = t.caller.pieces
	t.caller.pieces++
	place, _ := slices.BinarySearchFunc(owner.waiting, t.rank+1, func(other *ticket, rank int) int { return other.rank - rank })
	owner.waiting = slices.Insert(owner.waiting, place, t)
	g.admit()
	return t
}

// leastUsed is where a tenant that arrives starts: level with the one whose turn it is, with no credit for its absence.
func (g *Gate) leastUsed() (least time.Duration) {
	first := true
	for _, each := range g.tenants {
		if first || each.used < least {
			least, first = each.used, false
		}
	}
	return least
}

func (g *Gate) remove(t *ticket) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if t.began.IsZero() {
		t.unqueue()
	} else {
		g.count(t, -1)
		t.tenant.used += max(time.Since(t.began), 1)
	}
	if t.caller.pieces--; t.caller.pieces == 0 {
		delete(t.tenant.callers, t.Caller)
	}
	if len(t.tenant.callers) == 0 {
		delete(g.tenants, t.Tenant)
	}
	g.admit()
}

func (t *ticket) unqueue() {
	place := slices.Index(t.tenant.waiting, t)
	t.tenant.waiting = slices.Delete(t.tenant.waiting, place, place+1)
}

func (g *Gate) count(t *ticket, pieces int) {
	for _, load := range []*Load{&g.running, &t.tenant.running, &t.caller.running} {
		load.add(pieces, int64(pieces)*t.Weight)
	}
}

// admit lets nothing pass a piece whose turn it is, or a heavy one would never find room.
func (g *Gate) admit() {
	for {
		var next *ticket
		for _, each := range g.tenants {
			if first := g.firstOf(each); first != nil && (next == nil || each.before(next.tenant)) {
				next = first
			}
		}
		if next == nil || !g.running.takes(next.Weight, g.limits.Total) {
			return
		}
		next.unqueue()
		g.count(next, 1)
		next.began = time.Now()
		close(next.admitted)
	}
}

func (t *tenant) before(other *tenant) bool {
	return cmp.Or(cmp.Compare(t.running.Count, other.running.Count), cmp.Compare(t.used, other.used)) < 0
}

// firstOf is the tenant's next piece, or nil if the tenant has no room for it.
func (g *Gate) firstOf(owner *tenant) *ticket {
	for _, t := range owner.waiting {
		if !t.caller.running.takes(t.Weight, g.limits.Caller) {
			continue
		}
		if owner.running.takes(t.Weight, g.limitOf(owner)) {
			return t
		}
		break
	}
	return nil
}

func (g *Gate) limitOf(owner *tenant) Load {
	if g.limits.Contended != (Load{}) {
		for _, recent := range g.latest {
			if recent.tenant != owner.name && time.Since(recent.at) < contention {
				return g.limits.Contended
			}
		}
	}
	return g.limits.Tenant
}
