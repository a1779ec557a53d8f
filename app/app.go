// Package app wires the stores, services and handlers into one instance.
package app

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"time"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/models"
	"authcenter/providers/telemetry"
	"authcenter/repository"
	"authcenter/repository/mongodb"
	"authcenter/repository/sqlite"
	"authcenter/services/access/guard"
)

// EmbeddedFile is the embedded store's file in data_dir.
const EmbeddedFile = "authcenter.db"

// App is one instance.
type App struct {
	Config *config.Config
	Clock  models.Clock
	Log    *logrus.Logger
	Store  *repository.Store
	Telemetry

	PlatformWing
	AccessWing
	TokensWing
	KnowledgeWing
	PeopleWing
	SSOWing
	OperationsWing

	// DefaultTenant is the id of the tenant "default".
	DefaultTenant models.ID

	// store is Store as services get it: fenced, so that only the guard changes access.
	store     *repository.Store
	accessLog *batchedLog
	// They stop in this order, since each may still record.
	workers, detector, recorder workers
}

// Options are what an instance takes from its surroundings.
type Options struct {
	Clock models.Clock
	// Log receives JSON lines.
	Log io.Writer
}

// Open opens the store and makes it ready: format, indexes, keys and built-ins.
// That is all that a command needs; a server calls Start next.
func Open(ctx context.Context, cfg *config.Config, opts Options) (*App, error) {
	if err := cfg.EnsureSecret(); err != nil {
		return nil, err
	}
	traces, err := telemetry.NewTraces(ctx, cfg.Tracing)
	if err != nil {
		return nil, err
	}
	observers := Telemetry{Metrics: telemetry.NewMetrics(), Traces: traces}
	store, err := openStore(ctx, cfg, opts, observers.observeStore)
	if err != nil {
		return nil, err
	}
	a := wire(cfg, store, observers, opts)
	a.recorder.start(a.Audit.Run)
	a.detector.start(a.Threats.Run)
	if err := warnerOf(a.Log).While("waiting for the store, to prepare the keys and the built-in roles", func() error { return a.prepare(ctx) }); err != nil {
		return nil, errors.Join(err, a.Close())
	}
	return a, nil
}

func openStore(ctx context.Context, cfg *config.Config, opts Options, observe repository.Observer) (*repository.Store, error) {
	log, _ := newLogs(cfg.Log, opts.Log)
	clock, warn := opts.Clock, warnerOf(log)
	if mongo := cfg.MongoDB; mongo.URI != "" {
		return mongodb.Open(ctx, mongodb.Options{
			URI: string(mongo.URI), Database: mongo.Database, MaxPoolSize: mongo.MaxPoolSize, MinPoolSize: mongo.MinPoolSize,
			Timeout: mongo.Timeout, MaxQueryTime: cfg.Performance.MaxQueryTime, SecondaryReads: mongo.SecondaryReads, Clock: clock, Observe: observe, Warn: warn,
		})
	}
	if err := cfg.MakeDataDir(); err != nil {
		return nil, err
	}
	return sqlite.Open(ctx, sqlite.Options{
		Path: filepath.Join(cfg.DataDir, EmbeddedFile), MaxQueryTime: cfg.Performance.MaxQueryTime, Clock: clock, Observe: observe, Warn: warn,
	})
}

// wire builds the services. It does not touch the store.
func wire(cfg *config.Config, store *repository.Store, observers Telemetry, opts Options) *App {
	a := &App{Config: cfg, Clock: opts.Clock, Store: store, Telemetry: observers, store: guard.Fence(store)}
	a.Log, a.accessLog = newLogs(cfg.Log, opts.Log)
	a.wirePlatform()
	a.wireDecisions()
	a.wireTokens()
	a.wireAdministration()
	a.wireKnowledge()
	a.wirePeople()
	a.wireSSO()
	a.wireOperations()
	a.wireMetrics()
	return a
}

func (a *App) prepare(ctx context.Context) error {
	if err := a.Hasher.LoadBlocklist(); err != nil {
		return err
	}
	// The keys come first: a wrong secret is refused before anything else is written.
	if err := a.Keys.Prepare(ctx, a.resealers()...); err != nil {
		return err
	}
	home, err := a.Tenants.EnsureDefault(ctx)
	if err != nil {
		return err
	}
	a.DefaultTenant = home.ID
	return nil
}

// FirstAdmin is the account that a start on an empty store created.
type FirstAdmin struct {
	Username string
	// Password is set only if it was generated; it is not kept anywhere.
	Password string
}

// EnsureFirstAdmin returns nil if the store has users already.
func (a *App) EnsureFirstAdmin(ctx context.Context) (*FirstAdmin, error) {
	settings := a.Config.Admin
	first := &FirstAdmin{Username: settings.Username}
	if settings.Password == "" {
		first.Password = a.Hasher.Generate()
	}
	created, err := a.Accounts.EnsureFirstAdmin(ctx, a.DefaultTenant, settings.Username, settings.Email, string(settings.Password)+first.Password)
	if errors.Is(err, models.WeakPassword) {
		return nil, fmt.Errorf("admin.%w", err)
	}
	if created == nil {
		return nil, err
	}
	return first, err
}

// Ready reports whether the instance can serve.
func (a *App) Ready(ctx context.Context) error {
	if err := cmp.Or(a.Changes.Fresh(), a.Writes.Failure()); err != nil {
		return err
	}
	if err := a.Store.Ping(ctx); err != nil {
		return err
	}
	// A store from elsewhere may have been loaded, whose keys are sealed under another secret.
	if _, err := a.Keys.Published(ctx); err != nil {
		return models.Outage(err)
	}
	return nil
}

// Close stops the background work, writes what is queued and closes the store.
func (a *App) Close() error {
	a.workers.stop()
	a.Audit.Flush()
	a.detector.stop()
	a.recorder.stop()
	a.accessLog.Flush()
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	err := a.Store.Close(ctx)
	if a.Traces != nil && a.Traces.Close(ctx) != nil {
		a.Log.Warn("the last traces could not be sent")
	}
	return err
}
