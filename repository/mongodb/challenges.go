package mongodb

import (
	"context"
	"math/rand/v2"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

type challenges = replaceable[models.Challenge, *models.Challenge]

// replaceable is a collection whose ids are chosen by the caller, and come back after they expire.
type replaceable[T any, P models.Entity[T]] struct{ collection[T, P] }

func (c replaceable[T, P]) Put(ctx context.Context, doc *T) error {
	now, meta := c.db.clock.Now(), P(doc).Base()
	// A revision that an earlier document under this id cannot have had.
	meta.Rev = now.UnixMicro() + rand.Int64N(1<<40) //nolint:gosec // not a secret
	if err := repository.Stamp(P(doc), now); err != nil {
		return err
	}
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	_, err := c.docs.ReplaceOne(ctx, bson.M{"_id": meta.ID}, doc, options.Replace().SetUpsert(true))
	return c.translate(err)
}
