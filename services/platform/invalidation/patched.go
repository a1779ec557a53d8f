package invalidation

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"

	"authcenter/internal/bounded"
	"authcenter/models"
)

// maxPatch is how many documents are read one by one before reading them all is quicker.
const maxPatch = 64

// Patched keeps one value a tenant that is made from many documents, and reads again
// only those that have changed. What it returns is shared: never modify it.
type Patched[V any] struct {
	entries bounded.Map
	load    func(ctx context.Context, tenant models.ID) (V, error)
	patch   func(ctx context.Context, tenant models.ID, old V, changed []models.Change) (V, error)
	lookUps *lookUps
	// era rises when everything is forgotten.
	era atomic.Uint64
}

// patchedEntry is in the map before its value is read, so it hears of every change that the read could miss.
type patchedEntry[V any] struct {
	// heard counts the changes; current is good while it has the same count.
	heard   atomic.Uint64
	current atomic.Pointer[patchedValue[V]]
	// reading is held by whoever brings the value up to date.
	reading chan struct{}

	mutex sync.Mutex
	// pending holds each changed document with the count at its latest change.
	pending map[models.Change]uint64
	// overflowed is the count at the latest change that pending had no room for.
	overflowed uint64
}

type patchedValue[V any] struct {
	value      V
	heard, era uint64
}

// NewPatched keeps the values of up to size tenants.
func NewPatched[V any](log *Log, size int, load func(context.Context, models.ID) (V, error),
	patch func(context.Context, models.ID, V, []models.Change) (V, error), kinds ...models.ChangeKind,
) *Patched[V] {
	cache := &Patched[V]{entries: bounded.NewExpiring(size, entryLifetime), load: load, patch: patch, lookUps: log.lookUpsOf(kinds[0])}
	// A look-up counts for each kind that the value holds.
	for _, kind := range kinds {
		log.lookUps[kind] = cache.lookUps
	}
	log.Subscribe(cache, kinds...)
	return cache
}

// Get returns a tenant's value from memory, after reading whatever has changed.
func (c *Patched[V]) Get(ctx context.Context, tenant models.ID) (value V, err error) {
	entry := c.entry(tenant)
	if entry == nil {
		entry = &patchedEntry[V]{reading: make(chan struct{}, 1), pending: map[models.Change]uint64{}}
		c.entries.Set(bounded.Key{string(tenant)}, entry)
	}
	wanted := patchedValue[V]{heard: entry.heard.Load(), era: c.era.Load()}
	if current := entry.current.Load(); current.includes(wanted) {
		c.lookUps.hits.Add(1)
		return current.value, nil
	}
	c.lookUps.misses.Add(1)
	select {
	case entry.reading <- struct{}{}:
		defer func() { <-entry.reading }()
	case <-ctx.Done():
		return value, models.Outage(ctx.Err())
	}
	if current := entry.current.Load(); current.includes(wanted) {
		return current.value, nil
	}
	return c.read(ctx, tenant, entry)
}

func (v *patchedValue[V]) includes(wanted patchedValue[V]) bool {
	return v != nil && v.heard >= wanted.heard && v.era >= wanted.era
}

func (c *Patched[V]) read(ctx context.Context, tenant models.ID, entry *patchedEntry[V]) (_ V, err error) {
	entry.mutex.Lock()
	next := &patchedValue[V]{heard: entry.heard.Load(), era: c.era.Load()}
	changed, overflowed := slices.Collect(maps.Keys(entry.pending)), entry.overflowed
	entry.mutex.Unlock()

	if old := entry.current.Load(); old == nil || old.era != next.era || overflowed > old.heard {
		next.value, err = c.load(ctx, tenant)
	} else {
		next.value, err = c.patch(ctx, tenant, old.value, changed)
	}
	if err != nil {
		return next.value, err
	}
	entry.mutex.Lock()
	defer entry.mutex.Unlock()
	maps.DeleteFunc(entry.pending, func(_ models.Change, heard uint64) bool { return heard <= next.heard })
	entry.current.Store(next)
	return next.value, nil
}

func (c *Patched[V]) entry(tenant models.ID) *patchedEntry[V] {
	entry, _ := c.entries.Get(bounded.Key{string(tenant)}).(*patchedEntry[V])
	return entry
}

// Forget implements Listener.
func (c *Patched[V]) Forget(change models.Change) {
	entry := c.entry(change.TenantID)
	if entry == nil {
		return
	}
	entry.mutex.Lock()
	defer entry.mutex.Unlock()
	if heard := entry.heard.Add(1); len(entry.pending) < maxPatch {
		entry.pending[models.Change{Kind: change.Kind, TargetID: change.TargetID}] = heard
	} else {
		entry.overflowed = heard
	}
}

// ForgetAll implements Listener.
func (c *Patched[V]) ForgetAll() { c.era.Add(1) }
