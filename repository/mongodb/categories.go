package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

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
