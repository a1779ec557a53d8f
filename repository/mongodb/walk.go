package mongodb

import (
	"context"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

// walkBatch bounds one read or write of a job that covers many documents.
const walkBatch = 500

// byCreation is an index that every walked collection has.
var byCreation = inTenant("created_at", "_id")

// inStableOrder reads by byCreation: an index on a field that changes meanwhile could skip a document.
func inStableOrder() *options.FindOptionsBuilder { return options.Find().SetHint(byCreation.keys) }

func (c collection[T, P]) Each(ctx context.Context, tenant models.ID, visit func(*T) error) error {
	return c.walk(ctx, c.in(tenant, bson.M{}), inStableOrder(), visit)
}

// walk streams the matches. Only each fetch is bounded in time, not the whole.
func (c collection[T, P]) walk(ctx context.Context, filter bson.M, opts *options.FindOptionsBuilder, visit func(*T) error) error {
	first, cancel := c.db.bound(ctx)
	cursor, err := c.reading(ctx).Find(first, filter, opts.SetBatchSize(walkBatch))
	cancel()
	if err != nil {
		return outage(err)
	}
	defer func() { _ = cursor.Close(ctx) }()
	next := func() bool {
		if cursor.RemainingBatchLength() > 0 {
			return cursor.Next(ctx)
		}
		fetch, cancel := c.db.bound(ctx)
		defer cancel()
		return cursor.Next(fetch)
	}
	for next() {
		doc := new(T)
		if err := cursor.Decode(doc); err != nil {
			return outage(err)
		}
		if err := visit(doc); err != nil {
			return err
		}
	}
	return outage(cursor.Err())
}

// modifyInBatches is modifyAll for more matches than one bounded operation should take on.
func (c collection[T, P]) modifyInBatches(ctx context.Context, filter bson.M, operator string, fields bson.M, arrayFilters ...any) error {
	var ids []models.ID
	flush := func() error {
		if len(ids) == 0 {
			return nil
		}
		opts := options.UpdateMany().SetHint("_id_")
		if len(arrayFilters) > 0 {
			opts.SetArrayFilters(arrayFilters)
		}
		batch := bson.M{"$and": bson.A{bson.M{"_id": bson.M{"$in": slices.Clone(ids)}}, filter}}
		ids = ids[:0]
		return c.modifyAll(ctx, batch, bson.M{operator: fields}, opts)
	}
	err := c.walk(ctx, filter, options.Find().SetProjection(bson.M{"_id": 1}), func(doc *T) error {
		if ids = append(ids, P(doc).Base().ID); len(ids) < walkBatch {
			return nil
		}
		return flush()
	})
	if err != nil {
		return err
	}
	return flush()
}

// CreateAll is Create for several documents of a collection that is not watched.
func (c collection[T, P]) CreateAll(ctx context.Context, docs []*T) error {
	for _, doc := range docs {
		if err := repository.Stamp(P(doc), c.db.clock.Now()); err != nil {
			return err
		}
	}
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	_, err := c.docs.InsertMany(ctx, docs)
	return c.translate(err)
}

// adjust applies one update operator to a document without marking it for the change log.
func (c collection[T, P]) adjust(ctx context.Context, tenant, id models.ID, operator string, fields bson.M) error {
	_, err := c.modifyOne(ctx, c.in(tenant, bson.M{"_id": id}), bson.M{operator: fields}, options.FindOneAndUpdate().SetProjection(bson.M{"_id": 1}))
	return err
}

func (c collection[T, P]) countWhere(ctx context.Context, filter bson.M, opts ...options.Lister[options.CountOptions]) (int64, error) {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	count, err := c.reading(ctx).CountDocuments(ctx, filter, opts...)
	return count, outage(err)
}

func (c collection[T, P]) deleteWhere(ctx context.Context, filter bson.M) error {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	_, err := c.docs.DeleteMany(ctx, filter)
	return outage(err)
}

type census struct {
	collection[models.User, *models.User]
}

func (c census) TenantIDs(ctx context.Context) (ids []models.ID, err error) {
	err = open(c.db, repository.TenantCollection).walk(ctx, bson.M{}, options.Find(), func(tenant *models.Tenant) error {
		ids = append(ids, tenant.ID)
		return nil
	})
	return ids, err
}
