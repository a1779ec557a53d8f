package sqlite

import (
	"context"
	"time"

	"authcenter/models"
)

var challengeSpec = &spec[models.Challenge]{
	name: "challenges", noun: "challenge",
	expiresAt: func(c *models.Challenge) time.Time { return c.ExpiresAt },
}

type challenges struct {
	table[models.Challenge, *models.Challenge]
}

func (c challenges) Put(ctx context.Context, challenge *models.Challenge) error {
	return c.db.write(ctx, func(ctx context.Context, tx runner) error { return c.save(ctx, tx, c.replaceSQL(), challenge, quiet) })
}
