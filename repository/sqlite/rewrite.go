package sqlite

import (
	"context"
	"fmt"

	"authcenter/models"
	"authcenter/repository"
)

// rewriter changes a document, and says whether it did.
type rewriter = func(repository.Document) (bool, error)

func (a archive) Rewrite(ctx context.Context, collection string, change rewriter) error {
	table := a.tables()[collection]
	if table == nil {
		return fmt.Errorf("the store has no table %s", collection)
	}
	return table.rewrite(ctx, change)
}

func (t table[T, P]) rewrite(ctx context.Context, change rewriter) error {
	return t.inBatches(ctx, func(ctx context.Context, tx runner, doc *T) error {
		if changed, err := change(P(doc)); err != nil || !changed {
			return err
		}
		return t.put(ctx, tx, t.updateSQL, doc, quiet)
	})
}

func (d wholeDocuments) rewrite(ctx context.Context, change rewriter) error {
	return d.inBatches(ctx, func(ctx context.Context, tx runner, stored *models.Document) error {
		doc, err := d.loadWhole(ctx, tx, stored.TenantID, stored.ID)
		if err != nil {
			return err
		}
		if changed, err := change(doc); err != nil || !changed {
			return err
		}
		head, text := splitDocument(doc)
		if err := d.put(ctx, tx, d.updateSQL, head, quiet); err != nil {
			return err
		}
		return d.texts.put(ctx, tx, d.texts.updateSQL, text, quiet)
	})
}

// inBatches visits every row, a batch to a transaction.
func (t table[T, P]) inBatches(ctx context.Context, visit func(ctx context.Context, tx runner, doc *T) error) error {
	for after, more := models.ID(""), true; more; {
		err := t.db.write(ctx, func(ctx context.Context, tx runner) error {
			docs, err := t.load(ctx, tx, where("id > ?", after), fmt.Sprint("ORDER BY id LIMIT ", repository.RewriteBatch))
			if err != nil {
				return err
			}
			more = len(docs) == repository.RewriteBatch
			for _, doc := range docs {
				after = P(doc).Base().ID
				if err := visit(ctx, tx, doc); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}
