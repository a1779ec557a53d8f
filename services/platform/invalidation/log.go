// Package invalidation keeps every instance's memory in step with the store.
//
// A service announces each write that changes a decision. This instance forgets
// the document before the service returns; the others do at their next poll.
package invalidation

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/models"
	"authcenter/repository"
)

const (
	// PollInterval leaves room for several polls within the promised second.
	PollInterval = 200 * time.Millisecond
	// SweepInterval bounds how long a write that a crash left unlogged stays unknown.
	SweepInterval = time.Second
	// overlap is how far each poll reaches back before the previous one, since an
	// entry is stamped some time before it can be read.
	overlap = 2 * time.Second
	// After a longer gap, such as a failover to a server with another clock, the
	// log is not trusted and everything is forgotten.
	maxGap       = 5 * time.Second
	sweepBatch   = 500
	announceTime = 10 * time.Second
)

// Listener holds something that changes can outdate. Its methods must be quick.
type Listener interface {
	Forget(change models.Change)
	ForgetAll()
}

// Log announces and follows changes. It measures time on the monotonic clock,
// which neither an administrator nor a test moves.
type Log struct {
	entries      repository.Changes
	replacements func() uint64
	maxStaleness time.Duration
	log          logrus.FieldLogger
	listeners    map[models.ChangeKind][]Listener
	// lookUps are those of the caches, by the first kind that each follows.
	lookUps map[models.ChangeKind]*lookUps

	started time.Time
	// readAt is when the last good poll began, as time since started.
	readAt atomic.Int64
	// forgotten and resumed are the store's count of replacements when memory was last emptied for one, and at the last good poll.
	forgotten uint64
	resumed   atomic.Uint64
	// seen holds the entries of the previous poll; only Poll uses it.
	seen map[models.ID]bool
	// A poll or a sweep waits for the one that is under way.
	polling, sweeping sync.Mutex
}

// Deps are what a Log is built from.
type Deps struct {
	Store repository.Changes
	// Replacements is the store's, or nil for one that is never replaced.
	Replacements func() uint64
	MaxStaleness time.Duration
	Log          logrus.FieldLogger
}

// NewLog starts out fresh: nothing is in memory yet that could be stale.
func NewLog(deps Deps) *Log {
	if deps.Replacements == nil {
		deps.Replacements = func() uint64 { return 0 }
	}
	return &Log{
		entries: deps.Store, replacements: deps.Replacements, maxStaleness: deps.MaxStaleness, log: deps.Log, started: time.Now(),
		listeners: map[models.ChangeKind][]Listener{}, lookUps: map[models.ChangeKind]*lookUps{},
	}
}

// Subscribe must be called before the log is in use.
func (l *Log) Subscribe(listener Listener, kinds ...models.ChangeKind) {
	for _, kind := range kinds {
		l.listeners[kind] = append(l.listeners[kind], listener)
	}
}

var errStale = errors.New("the change log has not been read within security.max_staleness")

// Recent returns what was logged within a window of at most repository.ChangeRetention.
func (l *Log) Recent(ctx context.Context, window time.Duration) ([]models.Change, error) {
	return l.entries.Recent(ctx, window)
}

// Replacements counts the times that the store was replaced. The log does not say what those changed.
func (l *Log) Replacements() uint64 { return l.replacements() }

// Fresh fails with Unavailable when memory is too old to decide from, or is of a store that has been replaced.
func (l *Log) Fresh() error {
	if l.replacements() != l.resumed.Load() {
		return models.Outage(repository.ErrReplaced)
	}
	if l.Lag() > l.maxStaleness {
		return models.Outage(errStale)
	}
	return nil
}

// Lag is the time since the last good poll began.
func (l *Log) Lag() time.Duration {
	return time.Since(l.started) - time.Duration(l.readAt.Load())
}

// Announce makes written changes known. It carries on if the client has gone.
func (l *Log) Announce(ctx context.Context, changes ...models.Change) error {
	if len(changes) == 0 {
		return nil
	}
	l.forget(changes)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), announceTime)
	defer cancel()
	for batch := range slices.Chunk(changes, sweepBatch) {
		// An entry that took longer than the overlap to appear may have slipped behind every poll.
		for slow := true; slow; {
			began := time.Now()
			if err := l.entries.Append(ctx, batch); err != nil {
				return err
			}
			slow = time.Since(began) > overlap
		}
		if err := l.entries.Settle(ctx, batch); err != nil {
			l.log.WithError(err).Warn("changes are logged but still marked; the sweep will log them again")
		}
	}
	return nil
}

// Update changes a document of a watched collection and announces it.
func Update[T any, P models.Entity[T]](ctx context.Context, l *Log, kind models.ChangeKind, docs repository.Entities[T], tenant, id models.ID, change func(*T) error) (*T, error) {
	doc, err := docs.Update(ctx, tenant, id, change)
	if err != nil {
		// If the write went through after all, its mark gets it announced.
		return nil, err
	}
	return doc, l.Announce(ctx, kind.Of(P(doc).Base()))
}

// Create stores a document of a watched collection and announces it.
func Create[T any, P models.Entity[T]](ctx context.Context, l *Log, kind models.ChangeKind, docs repository.Entities[T], doc *T) error {
	if err := docs.Create(ctx, doc); err != nil {
		return err
	}
	return l.Announce(ctx, kind.Of(P(doc).Base()))
}

// Delete removes a document of a watched collection and announces it. A deleted
// document cannot carry a mark, so first make it allow nothing, with Update.
func Delete[T any](ctx context.Context, l *Log, kind models.ChangeKind, docs repository.Entities[T], tenant, id models.ID) error {
	if err := docs.Delete(ctx, tenant, id); err != nil {
		return err
	}
	return l.Announce(ctx, models.Change{TenantID: tenant, Kind: kind, TargetID: id})
}

// Poll applies what was logged since the last poll.
func (l *Log) Poll(ctx context.Context) error {
	l.polling.Lock()
	defer l.polling.Unlock()
	ctx, cancel := context.WithTimeout(ctx, maxGap)
	defer cancel()
	// Nothing can be read from a replaced store until it is whole, so emptying memory once is enough.
	if replacements := l.replacements(); replacements != l.forgotten {
		l.forgetAll()
		l.forgotten = replacements
	}
	began, gap := time.Since(l.started), l.Lag()
	entries, err := l.entries.Recent(ctx, min(gap, maxGap)+overlap)
	if err != nil {
		return err
	}
	if gap > maxGap {
		l.forgetAll()
	}
	seen := make(map[models.ID]bool, len(entries))
	for _, entry := range entries {
		seen[entry.ID] = true
	}
	l.forget(slices.DeleteFunc(entries, func(entry models.Change) bool { return l.seen[entry.ID] }))
	l.seen = seen
	l.readAt.Store(int64(began))
	l.resumed.Store(l.forgotten)
	return nil
}

// Sweep announces the writes whose own announcement a crash or an outage prevented.
func (l *Log) Sweep(ctx context.Context) error {
	l.sweeping.Lock()
	defer l.sweeping.Unlock()
	for {
		unlogged, err := l.entries.Unlogged(ctx, sweepBatch)
		if err == nil {
			err = l.Announce(ctx, unlogged...)
		}
		if err != nil || len(unlogged) < sweepBatch {
			return err
		}
	}
}

func (l *Log) forget(changes []models.Change) {
	for _, change := range changes {
		for _, listener := range l.listeners[change.Kind] {
			listener.Forget(change)
		}
	}
}

func (l *Log) forgetAll() {
	for _, listeners := range l.listeners {
		for _, listener := range listeners {
			listener.ForgetAll()
		}
	}
}

// CatchUp makes memory current with every write that has ended, on any instance, announced or not.
func (l *Log) CatchUp(ctx context.Context) error {
	// In this order: a mark is cleared only after its entry is logged.
	unlogged, err := l.entries.Unlogged(ctx, sweepBatch)
	if err == nil && len(unlogged) >= sweepBatch {
		err = l.Sweep(ctx)
	}
	if err != nil {
		return err
	}
	l.forget(unlogged)
	return l.Poll(ctx)
}
