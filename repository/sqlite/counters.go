package sqlite

import (
	"context"
	"time"

	"authcenter/models"
)

type counters struct {
	all table[models.Counter, *models.Counter]
}

func (c counters) Add(ctx context.Context, tenant models.ID, key string, n int64, window time.Duration) (*models.Counter, error) {
	return c.Update(ctx, tenant, key, func(counter *models.Counter) error {
		if counter.Rev == 0 {
			counter.ExpiresAt = counter.ExpiresAt.Add(window)
		}
		counter.Count += n
		return nil
	})
}

func (c counters) Update(ctx context.Context, tenant models.ID, key string, change func(*models.Counter) error) (*models.Counter, error) {
	var counter *models.Counter
	id := models.CounterID(tenant, key)
	err := c.all.db.write(ctx, func(ctx context.Context, tx runner) error {
		live, err := c.all.load(ctx, tx, c.all.byID(tenant, id), "")
		if err != nil {
			return err
		}
		counter = &models.Counter{Meta: models.Meta{ID: id, TenantID: tenant}, ExpiresAt: c.all.db.clock.Now()}
		if len(live) > 0 {
			counter = live[0]
		}
		if err := change(counter); err != nil {
			return err
		}
		return c.all.save(ctx, tx, c.all.replaceSQL(), counter, quiet)
	})
	if err != nil {
		return nil, err
	}
	return counter, nil
}
