package sqlite

import (
	"context"
	"errors"
	"fmt"

	"authcenter/repository"
)

// The format's version is the file's user_version, and its steps are the rows of this table.
const (
	stepTable  = "format_steps"
	stepSchema = "CREATE TABLE IF NOT EXISTS " + stepTable + " (name TEXT NOT NULL PRIMARY KEY, finished INTEGER NOT NULL)"
)

// format reads the record, and refuses one beyond the newest version or this program's steps.
func (db *database) format(ctx context.Context, on runner, newest int) (format repository.Format, err error) {
	if err := scanAll(ctx, on, "PRAGMA user_version", func() {}, &format.Version); err != nil {
		return format, fmt.Errorf("reading the format version: %w", err)
	}
	if format.Version >= 2 && format.Version <= newest {
		var name string
		var finished bool
		err := scanAll(ctx, on, "SELECT name, finished FROM "+stepTable+" ORDER BY rowid", func() {
			if format.Begun = append(format.Begun, name); finished {
				format.Finished = append(format.Finished, name)
			}
		}, &name, &finished)
		if err != nil {
			return format, fmt.Errorf("reading the migration steps: %w", err)
		}
	}
	return format, format.Check(newest, db.steps)
}

// checkFormat is the first act of every writing transaction, so nothing is ever written to a newer store.
func (db *database) checkFormat(ctx context.Context, on runner) error {
	_, err := db.format(ctx, on, repository.FormatVersion)
	if errors.Is(err, repository.ErrNewerFormat) {
		db.supersede(err)
	}
	return err
}

func (db *database) Superseded() context.Context { return db.superseded }

// scanAll calls scanned after reading each row into targets. Unlike each, it is not counted as an operation.
func scanAll(ctx context.Context, on runner, query string, scanned func(), targets ...any) error {
	rows, err := on.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		scanned()
	}
	return rows.Err()
}
