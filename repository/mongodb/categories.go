package mongodb

import (
	"context"
	"maps"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
)

type categories struct {
	collection[models.Category, *models.Category]
}

func (c categories) All(ctx context.Context, tenant models.ID) ([]*models.Category, error) {
	return c.find(ctx, c.in(tenant, bson.M{}), inStableOrder())
}

func (c categories) SetPlace(ctx context.Context, tenant, id models.ID, place models.Place) error {
	return c.adjust(ctx, tenant, id, "$set", bson.M{"ancestor_ids": place.AncestorIDs, "path": place.Path, "level": place.Level, "children": place.Children})
}

func (c categories) SetCount(ctx context.Context, tenant, id models.ID, count int64) error {
	return c.adjust(ctx, tenant, id, "$set", bson.M{"document_count": count})
}

func (c categories) SetOrder(ctx context.Context, tenant models.ID, numbers map[models.ID]int) ([]*models.Category, error) {
	if len(numbers) == 0 {
		return nil, nil
	}
	var writes []mongo.WriteModel
	for id, number := range numbers {
		writes = append(writes, mongo.NewUpdateOneModel().SetFilter(c.in(tenant, bson.M{"_id": id})).
			SetUpdate(c.revised(bson.M{"$set": bson.M{"sort_order": number, "unlogged": true}})))
	}
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	if _, err := c.docs.BulkWrite(ctx, writes, options.BulkWrite().SetOrdered(false)); err != nil {
		return nil, outage(err)
	}
	return c.find(ctx, c.in(tenant, bson.M{"_id": bson.M{"$in": slices.Collect(maps.Keys(numbers))}}))
}

func (c categories) Count(ctx context.Context, tenant models.ID) (int64, error) {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	// A merged category has no name_key.
	count, err := c.docs.CountDocuments(ctx, c.in(tenant, bson.M{"name_key": bson.M{"$exists": true}}))
	return count, outage(err)
}
