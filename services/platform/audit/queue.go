package audit

import (
	"cmp"
	"slices"
	"sync"

	"authcenter/models"
)

const (
	// sharedRoom is how many waiting events make the queue full for all but those with room of their own.
	sharedRoom = 10_000
	// ownRoom is how many events of each kind a tenant can always have waiting, up to maxQueued over all tenants.
	ownRoom   = 1000
	maxQueued = 50_000
)

// room holds one tenant's events of one kind.
type room struct {
	tenant models.ID
	kind   models.AuditKind
}

// queue hands out events from each room in turn, so that a flood in one delays and displaces none in another.
type queue struct {
	mutex sync.Mutex
	rooms map[room][]entry
	// turns lists the rooms that have events, the next one first.
	turns []room
	// size counts the events that wait, and pushed those that ever did.
	size, pushed int64
	// flushes wait for all that was pushed before them.
	flushes []entry
	// arrived wakes the writer, which then gathers a while unless it is hurried.
	arrived, hurried chan struct{}
}

func newQueue() *queue {
	return &queue{rooms: map[room][]entry{}, arrived: make(chan struct{}, 1), hurried: make(chan struct{}, 1)}
}

func signal(to chan struct{}) {
	select {
	case to <- struct{}{}:
	default:
	}
}

// push reports false if there is no room.
func (q *queue) push(next entry) bool {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.pushed++
	next.order = q.pushed
	if next.AuditEvent == nil {
		q.flushes = append(q.flushes, next)
	} else if at := (room{next.TenantID, next.kind}); q.hasRoom(at) {
		if len(q.rooms[at]) == 0 {
			q.turns = append(q.turns, at)
		}
		q.rooms[at] = append(q.rooms[at], next)
		q.size++
	} else {
		return false
	}
	signal(q.arrived)
	if next.stored != nil || q.size >= batchSize {
		signal(q.hurried)
	}
	return true
}

func (q *queue) hasRoom(at room) bool {
	if at.kind == models.AuditDecisions {
		// Checks that passed matter least.
		return q.size <= sharedRoom/2
	}
	return q.size < sharedRoom || len(q.rooms[at]) < ownRoom && q.size < maxQueued
}

// take gives the next batch, in the order in which its events came.
func (q *queue) take() (batch []entry) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	for len(batch) < batchSize && len(q.turns) > 0 {
		at := q.turns[0]
		waiting := q.rooms[at]
		batch, waiting[0], q.turns = append(batch, waiting[0]), entry{}, q.turns[1:]
		if q.size--; len(waiting) > 1 {
			q.rooms[at], q.turns = waiting[1:], append(q.turns, at)
		} else {
			delete(q.rooms, at)
		}
	}
	oldest := q.pushed + 1
	for _, waiting := range q.rooms {
		oldest = min(oldest, waiting[0].order)
	}
	for len(q.flushes) > 0 && q.flushes[0].order < oldest {
		batch, q.flushes = append(batch, q.flushes[0]), q.flushes[1:]
	}
	slices.SortFunc(batch, func(a, b entry) int { return cmp.Compare(a.order, b.order) })
	if q.size > 0 {
		signal(q.arrived)
		signal(q.hurried)
	}
	return batch
}

func (q *queue) len() int64 {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return q.size
}
