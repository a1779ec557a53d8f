package sqlite

import (
	"context"
	"fmt"
	"strings"

	"authcenter/repository"
)

// A migration takes the data from one format version to the next.
type migration func(ctx context.Context, tx runner) error

// migrations[n] leads from version n+1 to n+2.
var migrations = []migration{startRecordingSteps}

func startRecordingSteps(ctx context.Context, tx runner) error {
	_, err := tx.ExecContext(ctx, stepSchema)
	return err
}

// prepare brings the file to the newest version, creates what is missing and records every step
// as begun. It does so in one transaction: a failure leaves the file as it was.
func (db *database) prepare(ctx context.Context, versions []migration) error {
	newest := len(versions) + 1
	// Checked before the journal mode is set, which is a write too.
	if _, err := db.format(ctx, db.writer, newest); err != nil {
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
	format, err := db.format(ctx, tx, newest)
	if err != nil {
		return err
	}
	// A new file has nothing to migrate.
	isNew := format.Version == 0
	for from := format.Version; !isNew && from < newest; from++ {
		if err := versions[from-1](ctx, tx); err != nil {
			return fmt.Errorf("migrating to format version %d: %w", from+1, err)
		}
	}
	if err := db.createSchema(ctx, tx); err != nil {
		return err
	}
	for _, step := range db.steps {
		if _, err := tx.ExecContext(ctx, "INSERT OR IGNORE INTO "+stepTable+" VALUES (?, ?)", step.Name, isNew); err != nil {
			return err
		}
	}
	if format.Version != newest {
		if _, err := tx.ExecContext(ctx, fmt.Sprintf("PRAGMA user_version = %d", newest)); err != nil {
			return err
		}
	}
	return tx.Commit()
}

// createSchema makes the tables and columns first, which the indexes and triggers need.
func (db *database) createSchema(ctx context.Context, tx runner) error {
	rest := append([]string{stepSchema}, changeSchema...)
	for _, table := range layouts() {
		if _, err := tx.ExecContext(ctx, table.create); err != nil {
			return err
		}
		if err := db.addColumns(ctx, tx, table); err != nil {
			return err
		}
		rest = append(rest, table.rest...)
	}
	_, err := tx.ExecContext(ctx, strings.Join(rest, ";\n"))
	return err
}

// runSteps also starts to look out for a newer program's. Older instances need no notice, as each write checks.
func (db *database) runSteps(ctx context.Context, store *repository.Store) error {
	db.stopMonitor = repository.MonitorFormat(func(ctx context.Context) error {
		// Watching a context costs more than these look-ups.
		return db.checkFormat(context.WithoutCancel(ctx), db.lookUps)
	}, db.supersede)
	return repository.Migrator{
		Store: store, Clock: db.clock, Steps: db.steps,
		Format: func(ctx context.Context) (repository.Format, error) {
			return db.format(ctx, db.reader, repository.FormatVersion)
		},
		Finish: func(ctx context.Context, step string) error {
			_, err := db.exec(ctx, "UPDATE "+stepTable+" SET finished = TRUE WHERE name = ?", step)
			return err
		},
	}.Run(ctx)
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
