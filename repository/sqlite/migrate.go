package sqlite

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"authcenter/repository"
)

// A migration takes the data from one format version to the next.
type migration func(ctx context.Context, tx runner) error

// migrations[n] leads from version n+1 to n+2.
var migrations = make([]migration, repository.FormatVersion-1)

// prepare brings the file to the newest format and creates what is missing.
// It does so in one transaction: a failure leaves the file as it was.
func (db *database) prepare(ctx context.Context, steps []migration) error {
	newest := len(steps) + 1
	// Checked before the journal mode is set, which is a write too.
	if _, err := db.formatVersion(ctx, db.writer, newest); err != nil {
		return err
	}
	if err := db.useWriteAheadLog(ctx); err != nil {
		return err
	}
	tx, err := db.writer.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	version, err := db.formatVersion(ctx, tx, newest)
	if err != nil {
		return err
	}
	// Version 0 is a new file, which has nothing to migrate.
	for from := version; from > 0 && from < newest; from++ {
		if err := steps[from-1](ctx, tx); err != nil {
			return fmt.Errorf("migrating to format version %d: %w", from+1, err)
		}
	}
	schema := slices.Clone(changeSchema)
	for _, table := range layouts() {
		schema = append(schema, table.create)
	}
	for _, table := range layouts() {
		schema = append(schema, table.rest...)
	}
	if version != newest {
		schema = append(schema, fmt.Sprintf("PRAGMA user_version = %d", newest))
	}
	if _, err := tx.ExecContext(ctx, strings.Join(schema, ";\n")); err != nil {
		return err
	}
	return tx.Commit()
}

func (db *database) formatVersion(ctx context.Context, on runner, newest int) (int, error) {
	version, err := db.number(ctx, on, "PRAGMA user_version")
	if err != nil {
		return 0, fmt.Errorf("reading the format version: %w", errors.Unwrap(err))
	}
	return int(version), repository.CheckFormat(int(version), newest)
}

// useWriteAheadLog retries by itself: when processes start together, SQLite
// refuses this switch at once instead of waiting for the lock.
func (db *database) useWriteAheadLog(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, db.maxQueryTime)
	defer cancel()
	for attempt := 0; ; attempt++ {
		_, err := db.writer.ExecContext(ctx, "PRAGMA journal_mode = WAL")
		if err == nil || !strings.Contains(err.Error(), "SQLITE_BUSY") || repository.Backoff(ctx, attempt) != nil {
			return err
		}
	}
}
