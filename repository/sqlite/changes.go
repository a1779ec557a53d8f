package sqlite

import (
	"context"
	"database/sql"
	"time"

	"authcenter/models"
)

var changeSchema = []string{
	`CREATE TABLE IF NOT EXISTS changes (id TEXT NOT NULL, tenant_id TEXT NOT NULL, kind TEXT NOT NULL,
		target_id TEXT NOT NULL, target_rev INTEGER NOT NULL, created_at INTEGER NOT NULL)`,
	`CREATE INDEX IF NOT EXISTS changes__created_at ON changes (created_at)`,
}

// Every process that opens the file is on one machine, whose clock is the store's.
type changes struct{ db *database }

func (c changes) Append(ctx context.Context, entries []models.Change) error {
	return c.forEach(ctx, entries, func(entry models.Change) (string, []any) {
		return "INSERT INTO changes VALUES (?, ?, ?, ?, ?, ?)",
			[]any{models.NewID(), entry.TenantID, entry.Kind, entry.TargetID, entry.TargetRev, time.Now().UnixMilli()}
	})
}

func (c changes) Settle(ctx context.Context, entries []models.Change) error {
	return c.forEach(ctx, entries, func(entry models.Change) (string, []any) {
		return "UPDATE " + string(entry.Kind) + " SET unlogged = NULL WHERE id = ? AND rev = ?", []any{entry.TargetID, entry.TargetRev}
	})
}

func (c changes) forEach(ctx context.Context, entries []models.Change, statement func(models.Change) (string, []any)) error {
	return c.db.write(ctx, func(ctx context.Context, tx runner) error {
		for _, entry := range entries {
			text, args := statement(entry)
			if _, err := tx.ExecContext(ctx, text, args...); err != nil {
				return outage(err)
			}
		}
		return nil
	})
}

func (c changes) Recent(ctx context.Context, window time.Duration) ([]models.Change, error) {
	return c.read(ctx, "SELECT id, tenant_id, kind, target_id, target_rev FROM changes WHERE created_at >= ?", time.Now().Add(-window).UnixMilli())
}

func (c changes) Unlogged(ctx context.Context, limit int) ([]models.Change, error) {
	var entries []models.Change
	for _, table := range layouts() {
		if !table.Watched {
			continue
		}
		found, err := c.read(ctx, "SELECT '', tenant_id, ?, id, rev FROM "+table.Name+" WHERE unlogged IS NOT NULL LIMIT ?", table.Name, limit)
		if err != nil {
			return nil, err
		}
		entries = append(entries, found...)
	}
	return entries, nil
}

func (c changes) read(ctx context.Context, query string, args ...any) (entries []models.Change, err error) {
	err = c.db.each(ctx, c.db.reader, query, args, func(rows *sql.Rows) error {
		var entry models.Change
		err := rows.Scan(&entry.ID, &entry.TenantID, &entry.Kind, &entry.TargetID, &entry.TargetRev)
		entries = append(entries, entry)
		return err
	})
	return entries, err
}
