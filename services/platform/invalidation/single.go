package invalidation

import (
	"context"

	"authcenter/models"
)

// Single keeps one value for the whole installation, which any change of some kinds outdates.
type Single[V any] struct{ cache *Cache[V] }

// NewSingle loads the value when it is first needed.
func NewSingle[V any](log *Log, load func(context.Context) (V, error), kinds ...models.ChangeKind) Single[V] {
	loader := func(ctx context.Context, _, _ models.ID) (V, error) { return load(ctx) }
	return Single[V]{newCache(log, 16, loader, func(models.Change) models.ID { return models.SystemTenant }, kinds...)}
}

// Get returns the value from memory if it is current, and otherwise loads it.
func (s Single[V]) Get(ctx context.Context) (V, error) {
	return s.cache.Get(ctx, models.SystemTenant, models.SystemTenant)
}
