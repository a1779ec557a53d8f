package invalidation

import (
	"context"
	"errors"
	"hash/maphash"
	"sync/atomic"
	"time"

	"authcenter/internal/bounded"
	"authcenter/internal/fair"
	"authcenter/models"
)

const (
	stripes = 1 << 14
	// entryLifetime only frees memory, such as that of ended sessions. Changes keep the entries true.
	entryLifetime = 6 * time.Hour
)

// Cache keeps documents, or values made from them, until a change outdates
// them. What it returns is shared: never modify it.
//
// An entry is good only while its stripe's generation is the one read before the
// entry was loaded. So a load that raced with a change can never be served later.
type Cache[V any] struct {
	// loading, if set, has a tenant's requests wait for one of them to load a large value.
	loading     *fair.Gate
	entries     bounded.Map
	load        Loader[V]
	keyOf       func(models.Change) models.ID
	seed        maphash.Seed
	lookUps     *lookUps
	generations [stripes]atomic.Uint32
}

type lookUps struct{ hits, misses atomic.Uint64 }

func (l *Log) lookUpsOf(kind models.ChangeKind) *lookUps {
	if l.lookUps[kind] == nil {
		l.lookUps[kind] = &lookUps{}
	}
	return l.lookUps[kind]
}

// CacheCounts gives the hits and misses of the caches, by the kind of document.
func (l *Log) CacheCounts() map[string][2]uint64 {
	counts := make(map[string][2]uint64, len(l.lookUps))
	for kind, counted := range l.lookUps {
		counts[string(kind)] = [2]uint64{counted.hits.Load(), counted.misses.Load()}
	}
	return counts
}

// Loader reads one value from the store. NotFound is remembered too.
type Loader[V any] func(ctx context.Context, tenant, id models.ID) (V, error)

type cacheEntry[V any] struct {
	value      V
	missing    error
	generation uint32
}

// NewCache keeps up to size values by document id.
func NewCache[V any](log *Log, kind models.ChangeKind, size int, load Loader[V]) *Cache[V] {
	return newCache(log, size, load, func(c models.Change) models.ID { return c.TargetID }, kind)
}

// NewTenantCache keeps one value a tenant, under the tenant's id, which any
// change of the given kinds in that tenant outdates.
func NewTenantCache[V any](log *Log, size int, load Loader[V], kinds ...models.ChangeKind) *Cache[V] {
	cache := newCache(log, size, load, func(c models.Change) models.ID { return c.TenantID }, kinds...)
	cache.loading = fair.New(fair.Limits{Tenant: fair.Load{Count: 1}})
	return cache
}

func newCache[V any](log *Log, size int, load Loader[V], keyOf func(models.Change) models.ID, kinds ...models.ChangeKind) *Cache[V] {
	cache := &Cache[V]{
		entries: bounded.NewExpiring(size, entryLifetime),
		load:    load, keyOf: keyOf, seed: maphash.MakeSeed(), lookUps: log.lookUpsOf(kinds[0]),
	}
	log.Subscribe(cache, kinds...)
	return cache
}

// Get returns the value from memory if it is current, and otherwise loads it.
func (c *Cache[V]) Get(ctx context.Context, tenant, id models.ID) (V, error) {
	if entry := c.current(tenant, id); entry != nil {
		c.lookUps.hits.Add(1)
		return entry.value, entry.missing
	}
	c.lookUps.misses.Add(1)
	if c.loading != nil {
		leave, err := c.loading.Enter(ctx, fair.Work{Tenant: string(tenant)})
		if err != nil {
			return *new(V), models.Outage(err)
		}
		defer leave()
		if entry := c.current(tenant, id); entry != nil {
			return entry.value, entry.missing
		}
	}
	return c.Reload(ctx, tenant, id)
}

func (c *Cache[V]) current(tenant, id models.ID) *cacheEntry[V] {
	if entry, ok := c.entries.Get(bounded.Key{string(tenant), string(id)}).(*cacheEntry[V]); ok && entry.generation == c.generation(id).Load() {
		return entry
	}
	return nil
}

// Reload reads the value from the store.
func (c *Cache[V]) Reload(ctx context.Context, tenant, id models.ID) (V, error) {
	generation := c.generation(id).Load()
	value, err := c.load(ctx, tenant, id)
	if err == nil || errors.Is(err, models.NotFound) {
		c.entries.Set(bounded.Key{string(tenant), string(id)}, &cacheEntry[V]{value, err, generation})
	}
	return value, err
}

// Forget implements Listener.
func (c *Cache[V]) Forget(change models.Change) { c.generation(c.keyOf(change)).Add(1) }

// ForgetAll implements Listener.
func (c *Cache[V]) ForgetAll() {
	for i := range c.generations {
		c.generations[i].Add(1)
	}
}

func (c *Cache[V]) generation(id models.ID) *atomic.Uint32 {
	return &c.generations[maphash.String(c.seed, string(id))%stripes]
}
