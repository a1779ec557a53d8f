package sqlite

import (
	"context"
	"database/sql"
	"fmt"

	"authcenter/models"
)

// byCreation is an index that every walked table has.
const byCreation = "tenant_id, created_at, id"

// Each reads a batch at a time, so that no read stays open while visit works.
func (t table[T, P]) Each(ctx context.Context, tenant models.ID, visit func(*T) error) error {
	for match := t.in(tenant); ; {
		batch, err := t.load(ctx, t.db.reader, match, fmt.Sprintf("ORDER BY created_at, id LIMIT %d", batchSize))
		if err != nil || len(batch) == 0 {
			return err
		}
		last := P(batch[len(batch)-1]).Base()
		match = t.in(tenant).and("(created_at, id) > (?, ?)", last.CreatedAt.UnixMilli(), last.ID)
		for _, doc := range batch {
			if err := visit(doc); err != nil {
				return err
			}
		}
	}
}

// adjust changes one document without marking it for the change log.
func (t table[T, P]) adjust(ctx context.Context, tenant, id models.ID, change func(*T)) error {
	_, err := t.first(t.modify(ctx, t.byID(tenant, id), "", quiet, func(doc *T) error {
		change(doc)
		return nil
	}))
	return err
}

func (t table[T, P]) countWhere(ctx context.Context, match clause) (int64, error) {
	return t.db.number(ctx, t.db.reader, "SELECT count(*) FROM "+t.spec.Name+" WHERE "+match.sql, match.args...)
}

func (t table[T, P]) deleteWhere(ctx context.Context, match clause) error {
	_, err := t.db.exec(ctx, "DELETE FROM "+t.spec.Name+" WHERE "+match.sql, match.args...)
	return err
}

// column runs a query whose rows are one value each.
func column[V any](ctx context.Context, db *database, query string, args ...any) (values []V, err error) {
	err = db.each(ctx, db.reader, query, args, func(rows *sql.Rows) error {
		var value V
		err := rows.Scan(&value)
		values = append(values, value)
		return err
	})
	return values, err
}

type census struct {
	table[models.User, *models.User]
}

func (c census) TenantIDs(ctx context.Context) ([]models.ID, error) {
	return column[models.ID](ctx, c.db, "SELECT id FROM tenants")
}
