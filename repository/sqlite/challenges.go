package sqlite

import (
	"context"

	"authcenter/models"
)

type challenges = replaceable[models.Challenge, *models.Challenge]

// replaceable is a table whose ids are chosen by the caller, and come back after they expire.
type replaceable[T any, P models.Entity[T]] struct{ table[T, P] }

func (c replaceable[T, P]) Put(ctx context.Context, doc *T) error {
	return c.db.write(ctx, func(ctx context.Context, tx runner) error { return c.save(ctx, tx, c.replaceSQL(), doc, quiet) })
}
