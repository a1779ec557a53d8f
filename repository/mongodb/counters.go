package mongodb

import (
	"context"
	"errors"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

// A counter's id comes back after the TTL index deletes it. Its revisions start
// from the clock, so that a stale read cannot match a later counter's revision.
type counters struct {
	all collection[models.Counter, *models.Counter]
}

func (c counters) Add(ctx context.Context, tenant models.ID, key string, n int64, window time.Duration) (*models.Counter, error) {
	ctx, cancel := c.all.db.bound(ctx)
	defer cancel()
	now := c.all.db.clock.Now()
	ifLive := func(then, otherwise any) bson.M {
		return bson.M{"$cond": bson.A{bson.M{"$gt": bson.A{"$expires_at", now}}, then, otherwise}}
	}
	update := bson.A{bson.M{"$set": bson.M{
		"tenant_id":  tenant,
		"count":      ifLive(bson.M{"$add": bson.A{"$count", n}}, n),
		"expires_at": ifLive("$expires_at", now.Add(window)),
		"created_at": ifLive("$created_at", now),
		"updated_at": now,
		"rev":        bson.M{"$add": bson.A{bson.M{"$ifNull": bson.A{"$rev", now.UnixMicro()}}, 1}},
	}}}
	return c.all.decode(c.all.docs.FindOneAndUpdate(ctx, bson.M{"_id": models.CounterID(tenant, key)}, update,
		options.FindOneAndUpdate().SetUpsert(true).SetReturnDocument(options.After)))
}

func (c counters) Update(ctx context.Context, tenant models.ID, key string, change func(*models.Counter) error) (*models.Counter, error) {
	ctx, cancel := c.all.db.bound(ctx)
	defer cancel()
	for attempt := 0; ; attempt++ {
		counter, written, err := c.try(ctx, tenant, models.CounterID(tenant, key), change)
		if err != nil {
			return nil, err
		}
		if written {
			return counter, nil
		}
		if err := repository.Backoff(ctx, attempt); err != nil {
			return nil, err
		}
	}
}

func (c counters) try(ctx context.Context, tenant, id models.ID, change func(*models.Counter) error) (counter *models.Counter, written bool, err error) {
	now := c.all.db.clock.Now()
	counter, err = c.all.findOne(ctx, bson.M{"_id": id})
	missing := errors.Is(err, models.NotFound)
	switch {
	case missing:
		counter = &models.Counter{Meta: models.Meta{ID: id, TenantID: tenant, Rev: now.UnixMicro()}, ExpiresAt: now}
	case err != nil:
		return nil, false, err
	case !counter.ExpiresAt.After(now):
		counter = &models.Counter{Meta: counter.Meta, ExpiresAt: now}
	}
	if err := change(counter); err != nil {
		return nil, false, err
	}
	if !missing {
		written, err = c.all.replace(ctx, counter)
		return counter, written, err
	}
	if err = c.all.Create(ctx, counter); errors.Is(err, models.Conflict) {
		return nil, false, nil
	}
	return counter, err == nil, err
}
