package mongodb

import (
	"context"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

var changeSpec = spec{Schema: repository.Schema{Name: "changes"}, own: []index{
	on("created_at").with("expireAfterSeconds", int32(repository.ChangeRetention/time.Second)),
}}

type changes struct{ db *database }

func (c changes) Append(ctx context.Context, entries []models.Change) error {
	var writes []mongo.WriteModel
	for _, entry := range entries {
		// An upsert, because only an update can take the server's time.
		writes = append(writes, mongo.NewUpdateOneModel().SetUpsert(true).SetFilter(bson.M{"_id": models.NewID()}).SetUpdate(bson.M{
			"$set":         bson.M{"tenant_id": entry.TenantID, "kind": entry.Kind, "target_id": entry.TargetID, "target_rev": entry.TargetRev},
			"$currentDate": bson.M{"created_at": true},
		}))
	}
	return c.write(ctx, changeSpec.Name, writes)
}

func (c changes) Settle(ctx context.Context, entries []models.Change) error {
	writes := map[models.ChangeKind][]mongo.WriteModel{}
	for _, entry := range entries {
		writes[entry.Kind] = append(writes[entry.Kind], mongo.NewUpdateOneModel().
			SetFilter(bson.M{"_id": entry.TargetID, "rev": entry.TargetRev}).SetUpdate(bson.M{"$unset": bson.M{"unlogged": ""}}))
	}
	for kind, batch := range writes {
		if err := c.write(ctx, string(kind), batch); err != nil {
			return err
		}
	}
	return nil
}

func (c changes) write(ctx context.Context, collection string, writes []mongo.WriteModel) error {
	if len(writes) == 0 {
		return nil
	}
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	_, err := c.db.Collection(collection).BulkWrite(ctx, writes)
	return outage(err)
}

func (c changes) Recent(ctx context.Context, window time.Duration) ([]models.Change, error) {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	asked := time.Now()
	now, err := c.db.now(ctx)
	if err != nil {
		return nil, err
	}
	// The window ends when we were called, however long the server took to tell the time.
	from := now.Add(-window - time.Since(asked))
	cursor, err := c.db.Collection(changeSpec.Name).Find(ctx, bson.M{"created_at": bson.M{"$gte": from}})
	return drain[models.Change](ctx, cursor, err)
}

func (c changes) Unlogged(ctx context.Context, limit int) ([]models.Change, error) {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	var entries []models.Change
	for _, s := range repository.Schemas() {
		if !s.Watched {
			continue
		}
		cursor, err := c.db.Collection(s.Name).Find(ctx, bson.M{"unlogged": true},
			options.Find().SetLimit(int64(limit)).SetProjection(bson.M{"tenant_id": 1, "rev": 1}))
		docs, err := drain[*models.Meta](ctx, cursor, err)
		if err != nil {
			return nil, err
		}
		for _, doc := range docs {
			entries = append(entries, models.ChangeKind(s.Name).Of(doc))
		}
	}
	return entries, nil
}
