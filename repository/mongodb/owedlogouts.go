package mongodb

import (
	"context"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
)

type owedLogouts struct {
	collection[models.OwedLogout, *models.OwedLogout]
}

func (o owedLogouts) After(ctx context.Context, tenant, user, after models.ID, limit int) ([]*models.OwedLogout, error) {
	filter := bson.M{}
	narrow(filter, "tenant_id", tenant)
	narrow(filter, "user_id", user)
	if after != "" {
		filter["_id"] = bson.M{"$gt": after}
	}
	return o.find(ctx, filter, options.Find().SetSort(bson.M{"_id": 1}).SetLimit(int64(limit)))
}

func (o owedLogouts) Due(ctx context.Context, by time.Time, limit int) ([]*models.OwedLogout, error) {
	return o.find(ctx, bson.M{"due_at": bson.M{"$lte": by}}, options.Find().SetSort(bson.M{"due_at": 1}).SetLimit(int64(limit)))
}
