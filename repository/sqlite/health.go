package sqlite

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync/atomic"
	"syscall"
	"time"

	driver "modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"authcenter/repository"
)

// explained says what to change if the files cannot be written.
func explained(err error, path string) error {
	refusal, fromSQLite := errors.AsType[*driver.Error](err)
	// The low byte is the primary result code.
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) ||
		fromSQLite && (refusal.Code()&0xff == codes.SQLITE_READONLY || refusal.Code()&0xff == codes.SQLITE_CANTOPEN) {
		return fmt.Errorf("the embedded store cannot be written: let the server's user write to the folder %s and the files in it, or set data_dir to another (%w)", filepath.Dir(path), err)
	}
	return fmt.Errorf("opening %s: %w", path, err)
}

// adopt notes which files the path leads to.
func (db *database) adopt(ctx context.Context, path string) error {
	// The writer keeps its connection from now on, so SQLite never removes the write-ahead log.
	if err := db.write(ctx, func(context.Context, runner) error { return nil }); err != nil {
		return err
	}
	// SQLite puts the log beside the file that a link leads to.
	resolved, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	db.files = map[string]os.FileInfo{}
	for _, name := range []string{path, resolved + "-wal"} {
		if db.files[name], err = os.Stat(name); err != nil {
			return err
		}
		// Windows finds out a file's identity only when it is first compared.
		os.SameFile(db.files[name], db.files[name])
	}
	return nil
}

// Inspect never reopens the gate. An open file can be written after it has lost its name, and those writes are lost.
func (db *database) Inspect(context.Context) error {
	for name, opened := range db.files {
		found, err := os.Stat(name)
		if errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(opened, found) {
			return outage(db.Shut(fmt.Errorf("%w: %s is no longer the file that was opened: restart the server", repository.ErrReplaced, name)))
		}
	}
	return outage(db.Replaced())
}

// probeInterval spares an idle disk a sync every second.
const probeInterval = 5 * time.Second

type probe struct {
	// passedAt is ProbeWrite's own. doubted is set by any write that fails.
	passedAt time.Time
	doubted  atomic.Bool
}

func (db *database) ProbeWrite(ctx context.Context) error {
	if !db.probe.doubted.Swap(false) && time.Since(db.probe.passedAt) < probeInterval {
		return nil
	}
	// This writes the file's first page again, as it is.
	_, err := db.exec(ctx, fmt.Sprintf("PRAGMA user_version = %d", repository.FormatVersion))
	if err != nil {
		db.probe.doubted.Store(true)
		return err
	}
	db.probe.passedAt = time.Now()
	return nil
}

// confirmed has the last word on a transaction, before it is acknowledged.
func (db *database) confirmed(ctx context.Context, commitErr error) error {
	if commitErr != nil {
		db.probe.doubted.Store(true)
		return outage(commitErr)
	}
	return db.Inspect(ctx)
}
