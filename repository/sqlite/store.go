// Package sqlite is the embedded store: one file, with nothing to install.
// Each row holds a document as JSON, beside the columns that are searched by.
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"time"

	_ "modernc.org/sqlite" // the driver

	"authcenter/models"
	"authcenter/repository"
)

// Options say where the store is.
type Options struct {
	Path         string
	MaxQueryTime time.Duration
	Clock        models.Clock
	// Observe, if set, is called with "read" for each query and "write" for each transaction.
	Observe repository.Observer
	Warn    repository.Warner
}

type database struct {
	// SQLite has one writer at a time. With the committer's one connection for it,
	// writers wait in Go's queue instead of polling the file lock.
	committer
	writer, reader, finder *sql.DB
	// lookUps find one row by an index. They run on finder, so that no slow list holds them up.
	lookUps      *prepared
	clock        models.Clock
	maxQueryTime time.Duration
	observe      repository.Observer
	repository.Gate
	// files are the store's as they were opened, by path.
	files map[string]os.FileInfo
	probe probe
	// opened has an archived for each name, so that no table can be left out of a backup.
	opened sync.Map

	steps []repository.Step
	// superseded ends once a newer program has begun to migrate the store.
	superseded  context.Context
	supersede   context.CancelCauseFunc
	stopMonitor func()
}

// Open opens or creates the file, migrates it and creates the tables.
func Open(ctx context.Context, opts Options) (*repository.Store, error) {
	return openWith(ctx, opts, repository.AllSteps())
}

func openWith(ctx context.Context, opts Options, steps []repository.Step) (*repository.Store, error) {
	db, err := connect(opts)
	if err != nil {
		return nil, explained(err, opts.Path)
	}
	db.steps = steps
	store := db.store()
	err = opts.Warn.While("preparing "+opts.Path+", or waiting for another process that has locked it", func() error {
		if err := db.prepare(ctx, migrations); err != nil {
			return err
		}
		if err := db.adopt(ctx, opts.Path); err != nil {
			return err
		}
		return db.runSteps(ctx, store)
	})
	if err != nil {
		return nil, errors.Join(explained(err, opts.Path), db.Close(context.WithoutCancel(ctx)))
	}
	return store, nil
}

// Unopened is a store that must not be used, for wiring that only describes the program.
func Unopened() *repository.Store { return new(database).store() }

func (db *database) store() *repository.Store {
	return &repository.Store{
		Backend:      db,
		Tenants:      tenants{open(db, plain(repository.TenantCollection))},
		Users:        users{open(db, userSpec)},
		Roles:        roles{open(db, plain(repository.RoleCollection))},
		Permissions:  permissions{open(db, plain(repository.PermissionCollection))},
		Policies:     policies{open(db, plain(repository.PolicyCollection))},
		Sessions:     sessions{open(db, plain(repository.SessionCollection))},
		Applications: applications{open(db, plain(repository.ApplicationCollection))},
		KeySets:      open(db, plain(repository.KeySetCollection)),
		Counters:     counters{open(db, plain(repository.CounterCollection))},
		Challenges:   challenges{open(db, plain(repository.ChallengeCollection))},
		Changes:      changes{db},
		OwedLogouts:  owedLogouts{open(db, plain(repository.OwedLogoutCollection))},
		Jobs:         jobs{open(db, plain(repository.JobCollection))},
		UserImports:  open(db, plain(repository.UserImportCollection)),
		UploadParts:  open(db, plain(repository.UploadPartCollection)),
		Audit:        audit{open(db, auditSpec)},
		AuditChains:  auditChains{open(db, plain(repository.AuditChainCollection))},
		Incidents:    repository.Incidents{Listed: open(db, plain(repository.IncidentCollection))},
		Habits:       replaceable[models.SignInHabits, *models.SignInHabits]{open(db, plain(repository.HabitCollection))},
		Archive:      archive{db},

		KnowledgeStores: knowledgeStores(db),
	}
}

// layouts are those of every table that a store opens, by name.
var layouts = sync.OnceValue(func() (all []layout) {
	db := new(database)
	db.store()
	for _, opened := range db.opened.Range {
		all = append(all, opened.(interface{ layout() layout }).layout())
	}
	slices.SortFunc(all, func(a, b layout) int { return strings.Compare(a.Name, b.Name) })
	return all
})

func connect(opts Options) (*database, error) {
	path, err := filepath.Abs(opts.Path)
	if err != nil {
		return nil, err
	}
	// SQLite gives its journal files the mode of this one. Closing a file drops the
	// process's locks on it, so an existing store is never opened here.
	if file, err := os.OpenFile(filepath.Clean(path), os.O_CREATE|os.O_EXCL, 0o600); err == nil {
		if err := file.Close(); err != nil {
			return nil, err
		}
	} else if !errors.Is(err, os.ErrExist) {
		return nil, err
	}
	address := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(path), "/")}
	source := fmt.Sprintf("%s?_pragma=busy_timeout(%d)", address.String(), opts.MaxQueryTime.Milliseconds())
	db := &database{clock: opts.Clock, maxQueryTime: opts.MaxQueryTime, observe: opts.Observe}
	db.superseded, db.supersede = context.WithCancelCause(context.Background())
	// synchronous(FULL): what was acknowledged survives a power cut. temp_store: savepoints need no file.
	if db.writer, err = sql.Open("sqlite", source+"&_pragma=synchronous(FULL)&_pragma=temp_store(MEMORY)&_txlock=immediate"); err != nil {
		return nil, err
	}
	db.turn = make(chan struct{}, 1)
	db.writer.SetMaxIdleConns(1)
	cores := runtime.GOMAXPROCS(0)
	for pool, size := range map[**sql.DB]int{&db.reader: max(4, 2*cores), &db.finder: max(2, cores)} {
		// Opening connects to nothing yet, so a failure leaves nothing to close.
		if *pool, err = sql.Open("sqlite", source+"&_pragma=query_only(1)"); err != nil {
			return nil, err
		}
		(*pool).SetMaxOpenConns(size)
		(*pool).SetMaxIdleConns(size)
		(*pool).SetConnMaxIdleTime(time.Minute)
	}
	db.lookUps = preparing(db.finder)
	return db, nil
}

// runner is a connection pool or a transaction.
type runner interface {
	QueryContext(ctx context.Context, query string, args ...any) (*sql.Rows, error)
	ExecContext(ctx context.Context, query string, args ...any) (sql.Result, error)
}

// observed reports an operation. A refusal by a caller's own change is no failure of the store.
func (db *database) observed(ctx context.Context, operation string, began time.Time, result *error) {
	if db.observe == nil {
		return
	}
	var failure error
	if errors.Is(*result, models.Unavailable) {
		failure = *result
	}
	db.observe(ctx, operation, began, failure)
}

// exec runs one writing statement and returns how many rows it changed.
func (db *database) exec(ctx context.Context, statement string, args ...any) (changed int64, err error) {
	err = db.write(ctx, func(ctx context.Context, tx runner) error {
		result, err := tx.ExecContext(ctx, statement, args...)
		if err == nil {
			changed, err = result.RowsAffected()
		}
		return outage(err)
	})
	return changed, err
}

// each calls scan for every row of a query.
func (db *database) each(ctx context.Context, on runner, query string, args []any, scan func(*sql.Rows) error) (err error) {
	defer db.observed(ctx, "read", time.Now(), &err)
	if db.superseded.Err() != nil {
		return outage(context.Cause(db.superseded))
	}
	if err := db.Replaced(); err != nil {
		return outage(err)
	}
	switch on {
	case db.lookUps:
		// Watching a context takes two goroutines, which costs more than the look-up.
		if err := ctx.Err(); err != nil {
			return outage(err)
		}
		ctx = context.WithoutCancel(ctx)
	case db.reader:
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, db.maxQueryTime)
		defer cancel()
	}
	rows, err := on.QueryContext(ctx, query, args...)
	if err != nil {
		return outage(err)
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		if err := scan(rows); err != nil {
			return outage(err)
		}
	}
	return outage(rows.Err())
}

// number runs a query whose result is one integer.
func (db *database) number(ctx context.Context, on runner, query string, args ...any) (n int64, err error) {
	err = db.each(ctx, on, query, args, func(rows *sql.Rows) error { return rows.Scan(&n) })
	return n, err
}

func (db *database) Ping(ctx context.Context) error {
	// Not among the readers, which slow lists may all be using.
	_, err := db.number(ctx, db.lookUps, "SELECT count(*) FROM sqlite_schema")
	return err
}

// batchSize bounds a bulk write, so that other writers get their turn.
const batchSize = 500

func (db *database) RemoveExpired(ctx context.Context) error {
	expired := map[string]clause{"changes": where("created_at < ?", time.Now().Add(-repository.ChangeRetention).UnixMilli())}
	for _, table := range layouts() {
		if table.Expiring {
			expired[table.Name] = where("expires_at <= ?", db.clock.Now().UnixMilli())
		}
	}
	for table, match := range expired {
		if err := db.deleteAll(ctx, table, match); err != nil {
			return err
		}
	}
	return nil
}

// deleteAll removes every match, a batch to a transaction.
func (db *database) deleteAll(ctx context.Context, table string, match clause) error {
	statement := fmt.Sprintf("DELETE FROM %s WHERE rowid IN (SELECT rowid FROM %[1]s WHERE %s LIMIT %d)", table, match.sql, batchSize)
	for {
		if removed, err := db.exec(ctx, statement, match.args...); err != nil || removed < batchSize {
			return err
		}
	}
}

func (db *database) Close(ctx context.Context) error {
	if db.stopMonitor != nil {
		db.stopMonitor()
	}
	db.lookUps.close()
	return errors.Join(db.release(ctx), db.finder.Close(), db.reader.Close(), db.writer.Close())
}

func outage(err error) error {
	if err == nil {
		return nil
	}
	return models.Outage(err)
}
