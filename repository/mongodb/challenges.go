package mongodb

import (
	"context"
	"math/rand/v2"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

var challengeSpec = &spec{name: "challenges", noun: "challenge", expiring: true}

type challenges struct {
	collection[models.Challenge, *models.Challenge]
}

func (c challenges) Put(ctx context.Context, challenge *models.Challenge) error {
	now := c.db.clock.Now()
	// A revision that an earlier challenge under this id cannot have had.
	challenge.Rev = now.UnixMicro() + rand.Int64N(1<<40) //nolint:gosec // not a secret
	if err := repository.Stamp(challenge, now); err != nil {
		return err
	}
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	_, err := c.docs.ReplaceOne(ctx, bson.M{"_id": challenge.ID}, challenge, options.Replace().SetUpsert(true))
	return c.translate(err)
}
