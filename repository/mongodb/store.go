// Package mongodb is the reference store. It uses no transactions and nothing
// newer than MongoDB 6.0, so it runs on a standalone server and on a replica set.
package mongodb

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"go.mongodb.org/mongo-driver/v2/event"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	"go.mongodb.org/mongo-driver/v2/mongo/readconcern"
	"go.mongodb.org/mongo-driver/v2/mongo/readpref"
	"go.mongodb.org/mongo-driver/v2/mongo/writeconcern"

	"authcenter/models"
	"authcenter/repository"
)

// Options say where the store is.
type Options struct {
	URI, Database            string
	MaxPoolSize, MinPoolSize uint64
	// Timeout bounds finding and connecting to a server, and MaxQueryTime each operation.
	Timeout, MaxQueryTime time.Duration
	Clock                 models.Clock
	// SecondaryReads sends searches and reports to the secondaries of a replica set.
	SecondaryReads bool
	// Observe, if set, is called with the name of each command.
	Observe repository.Observer
	Warn    repository.Warner
}

type database struct {
	*mongo.Database
	clock          models.Clock
	maxQueryTime   time.Duration
	secondaryReads bool
	elections      *elections
	deployment     deployment
	warn           repository.Warner
	repository.Gate
	identity identity
	// opened has an archived for each name, so that no collection can be left out of a backup.
	opened sync.Map

	steps []repository.Step
	// superseded ends once a newer program has begun to migrate the store.
	superseded  context.Context
	supersede   context.CancelCauseFunc
	stopMonitor func()
}

// Open connects, migrates and creates the indexes.
func Open(ctx context.Context, opts Options) (*repository.Store, error) {
	return openWith(ctx, opts, repository.AllSteps())
}

func openWith(ctx context.Context, opts Options, steps []repository.Step) (*repository.Store, error) {
	var db *database
	err := opts.Warn.While("connecting to MongoDB", func() (err error) {
		db, err = connect(ctx, opts)
		return err
	})
	if err != nil {
		return nil, err
	}
	db.steps = steps
	store := db.store()
	if err = db.prepare(ctx, migrations); err == nil {
		err = db.warn.While("running the migration steps, or waiting for the instance that does", func() error { return db.runSteps(ctx, store) })
	}
	if err == nil {
		err = db.adopt(ctx)
	}
	if err != nil {
		return nil, errors.Join(explained(err, opts.Database), db.abandon(ctx))
	}
	return store, nil
}

func (db *database) store() *repository.Store {
	store := &repository.Store{
		Backend:      db,
		Tenants:      tenants{open(db, repository.TenantCollection)},
		Users:        users{open(db, repository.UserCollection)},
		Roles:        roles{open(db, repository.RoleCollection)},
		Permissions:  permissions{open(db, repository.PermissionCollection)},
		Policies:     policies{open(db, repository.PolicyCollection)},
		Sessions:     sessions{open(db, repository.SessionCollection)},
		Applications: applications{open(db, repository.ApplicationCollection)},
		KeySets:      open(db, repository.KeySetCollection),
		Counters:     counters{open(db, repository.CounterCollection)},
		Challenges:   challenges{open(db, repository.ChallengeCollection)},
		Changes:      changes{db},
		OwedLogouts:  owedLogouts{open(db, repository.OwedLogoutCollection)},
		Jobs:         jobs{open(db, repository.JobCollection)},
		UserImports:  open(db, repository.UserImportCollection),
		UploadParts:  open(db, repository.UploadPartCollection),
		Audit:        audit{open(db, repository.AuditCollection)},
		AuditChains:  auditChains{open(db, repository.AuditChainCollection)},
		Incidents:    repository.Incidents{Listed: open(db, repository.IncidentCollection)},
		Habits:       replaceable[models.SignInHabits, *models.SignInHabits]{open(db, repository.HabitCollection)},
		Archive:      archive{db},

		KnowledgeStores: knowledgeStores(db),
	}
	if db.secondaryReads {
		store.Documents = searchedOnSecondaries{store.Documents.(documents)}
	}
	return store
}

func connect(ctx context.Context, opts Options) (*database, error) {
	// The concerns come after the URI so that it cannot weaken them: a decision
	// must never rest on a write that a failover could roll back.
	primaries := new(elections)
	client, err := mongo.Connect(options.Client().
		SetAppName("authcenter").SetMonitor(monitor(opts.Observe)).SetServerMonitor(&event.ServerMonitor{ServerDescriptionChanged: primaries.observe}).
		SetMaxPoolSize(opts.MaxPoolSize).SetMinPoolSize(opts.MinPoolSize).
		SetConnectTimeout(opts.Timeout).SetServerSelectionTimeout(opts.Timeout).
		ApplyURI(opts.URI).
		SetWriteConcern(writeconcern.Majority()).SetReadConcern(readconcern.Majority()).SetReadPreference(readpref.Primary()).
		SetRegistry(newRegistry()).SetBSONOptions(&options.BSONOptions{UseJSONStructTags: true, NilSliceAsEmpty: true}))
	if err != nil {
		// The driver's message can quote part of the password.
		return nil, errors.New("mongodb.uri is not usable: check its form, its host names and files, and that special characters in the password are percent-encoded")
	}
	db := &database{Database: client.Database(opts.Database), clock: opts.Clock, maxQueryTime: opts.MaxQueryTime, secondaryReads: opts.SecondaryReads, elections: primaries, warn: opts.Warn}
	db.superseded, db.supersede = context.WithCancelCause(context.Background())
	if err := db.greet(ctx, opts.Timeout); err != nil {
		return nil, errors.Join(explained(err, opts.Database), db.abandon(ctx))
	}
	return db, nil
}

// abandon is Close for a server that may not answer.
func (db *database) abandon(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	return db.Close(ctx)
}

func monitor(observe repository.Observer) *event.CommandMonitor {
	if observe == nil {
		return nil
	}
	return &event.CommandMonitor{
		Succeeded: func(ctx context.Context, done *event.CommandSucceededEvent) {
			observe(ctx, done.CommandName, time.Now().Add(-done.Duration), nil)
		},
		Failed: func(ctx context.Context, done *event.CommandFailedEvent) {
			observe(ctx, done.CommandName, time.Now().Add(-done.Duration), done.Failure)
		},
	}
}

// bound limits an operation's time, to none at all in a store that is superseded or replaced.
func (db *database) bound(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithTimeout(ctx, db.maxQueryTime)
	if db.superseded.Err() != nil || db.Replaced() != nil {
		cancel()
	}
	return ctx, cancel
}

func (db *database) Ping(ctx context.Context) error {
	if err := cmp.Or(context.Cause(db.superseded), db.Replaced()); err != nil {
		return outage(err)
	}
	return outage(db.Client().Ping(ctx, nil))
}

// RemoveExpired has nothing to do: the TTL indexes do it.
func (db *database) RemoveExpired(context.Context) error { return nil }

func (db *database) Close(ctx context.Context) error {
	if db.stopMonitor != nil {
		db.stopMonitor()
	}
	return db.Client().Disconnect(ctx)
}

func outage(err error) error {
	if err == nil {
		return nil
	}
	return models.Outage(err)
}
