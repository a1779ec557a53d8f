package mongodb

import (
	"context"
	"fmt"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

// rewriter changes a document, and says whether it did.
type rewriter = func(repository.Document) (bool, error)

func (a archive) Rewrite(ctx context.Context, collection string, change rewriter) error {
	docs := a.collections()[collection]
	if docs == nil {
		return fmt.Errorf("the store has no collection %s", collection)
	}
	return docs.rewrite(ctx, change)
}

func (c collection[T, P]) rewrite(ctx context.Context, change rewriter) error {
	for rest := (bson.M{}); ; {
		last, settled, err := c.rewriteBatch(ctx, rest, change)
		if err != nil || last == "" {
			return err
		}
		if settled {
			rest = bson.M{"_id": bson.M{"$gt": last}}
		}
	}
}

// withMark is marked for reading too, which the driver cannot do through an inline pointer.
// A rewrite keeps the mark, so that a change which waits to be logged still is.
type withMark[T any] struct {
	Doc      T    `bson:",inline"`
	Unlogged bool `bson:"unlogged,omitempty"`
}

// rewriteBatch takes the first matches by id. It is not settled if one of them was written meanwhile.
func (c collection[T, P]) rewriteBatch(ctx context.Context, filter bson.M, change rewriter) (last models.ID, settled bool, err error) {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	cursor, err := c.docs.Find(ctx, filter, options.Find().SetSort(bson.M{"_id": 1}).SetLimit(repository.RewriteBatch))
	batch, err := drain[*withMark[T]](ctx, cursor, err)
	if err != nil {
		return "", false, err
	}
	var writes []mongo.WriteModel
	for _, stored := range batch {
		meta := P(&stored.Doc).Base()
		last = meta.ID
		unchanged := bson.M{"_id": meta.ID, "rev": meta.Rev}
		if changed, err := change(P(&stored.Doc)); err != nil {
			return "", false, err
		} else if changed {
			writes = append(writes, mongo.NewReplaceOneModel().SetFilter(unchanged).SetReplacement(stored))
		}
	}
	if len(writes) == 0 {
		return last, true, nil
	}
	result, err := c.docs.BulkWrite(ctx, writes)
	if err != nil {
		return "", false, c.translate(err)
	}
	return last, result.MatchedCount == int64(len(writes)), nil
}
