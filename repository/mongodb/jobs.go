package mongodb

import (
	"context"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
)

type jobs struct {
	collection[models.Job, *models.Job]
}

func (j jobs) Claim(ctx context.Context, kinds []string, passedOver []models.ID, until time.Time) (*models.Job, error) {
	due := bson.M{"run_at": bson.M{"$lte": j.db.clock.Now()}, "kind": bson.M{"$in": kinds}, "tenant_id": bson.M{"$nin": append([]models.ID{}, passedOver...)}}
	return j.modifyOne(ctx, due,
		bson.M{"$set": bson.M{"run_at": until}, "$inc": bson.M{"attempts": 1}},
		options.FindOneAndUpdate().SetSort(bson.M{"run_at": 1}))
}

func (j jobs) Due(ctx context.Context, tenant models.ID, kind string, limit int) ([]*models.Job, error) {
	due := j.in(tenant, bson.M{"run_at": bson.M{"$lte": j.db.clock.Now()}, "kind": kind})
	return j.find(ctx, due, options.Find().SetSort(bson.M{"run_at": 1}).SetLimit(int64(limit)))
}

func (j jobs) Backlog(ctx context.Context, tenant models.ID) (map[string]int64, error) {
	return j.byKind(ctx, j.in(tenant, bson.M{}))
}

func (j jobs) BacklogEverywhere(ctx context.Context) (map[string]int64, error) {
	return j.byKind(ctx, bson.M{})
}

func (j jobs) byKind(ctx context.Context, filter bson.M) (map[string]int64, error) {
	ctx, cancel := j.db.bound(ctx)
	defer cancel()
	cursor, err := j.docs.Aggregate(ctx, bson.A{bson.M{"$match": filter}, bson.M{"$sortByCount": "$kind"}})
	groups, err := drain[struct {
		Kind  string `bson:"_id"`
		Count int64
	}](ctx, cursor, err)
	backlog := map[string]int64{}
	for _, group := range groups {
		backlog[group.Kind] = group.Count
	}
	return backlog, err
}
