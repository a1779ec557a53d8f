package mongodb

import (
	"context"
	"errors"
	"fmt"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

// A migration takes the data from one format version to the next. It must be
// safe to run again, as a crash can interrupt it.
type migration func(ctx context.Context, db *mongo.Database) error

// migrations[n] leads from version n+1 to n+2.
var migrations = []migration{startRecordingSteps}

func startRecordingSteps(ctx context.Context, db *mongo.Database) error {
	_, err := db.Collection(metaCollection).UpdateOne(ctx,
		bson.M{"_id": formatID, "begun": bson.M{"$exists": false}}, bson.M{"$set": bson.M{"begun": bson.A{}, "finished": bson.A{}}})
	return err
}

// The document formatID in metaCollection is a repository.Format.
const (
	metaCollection = "meta"
	formatID       = "format"
)

// prepare brings the store to the newest version, creates the indexes and records every step as begun.
func (db *database) prepare(ctx context.Context, versions []migration) error {
	newest := len(versions) + 1
	var format repository.Format
	err := db.starting(ctx, "waiting for MongoDB to confirm a write", func(ctx context.Context) (err error) {
		if format, err = db.ensureFormat(ctx, newest); err != nil {
			return err
		}
		// That seldom changes anything, and so proves nothing.
		return db.beat(ctx)
	})
	if err != nil {
		return err
	}
	if err := db.refuseHalfLoaded(ctx); err != nil {
		return err
	}
	if format.Version < newest {
		lease := repository.MigrationLease(counters{open(db, repository.CounterCollection)}, db.clock)
		err := db.warn.While("migrating the store, or waiting for the instance that does", func() error {
			return lease.Keep(ctx, models.SystemTenant, func(ctx context.Context) error { return db.migrate(ctx, versions) })
		})
		if err != nil {
			return err
		}
	}
	if err := db.createIndexes(ctx); err != nil {
		return err
	}
	return db.updateFormat(ctx, "$addToSet", "begun", bson.M{"$each": repository.StepNames(db.steps)})
}

// ensureFormat is format, but first records the newest in a store that has none.
func (db *database) ensureFormat(ctx context.Context, newest int) (repository.Format, error) {
	all := repository.StepNames(db.steps)
	return db.decodeFormat(newest, db.Collection(metaCollection).FindOneAndUpdate(ctx,
		bson.M{"_id": formatID}, bson.M{"$setOnInsert": bson.M{"version": newest, "begun": all, "finished": all}},
		options.FindOneAndUpdate().SetUpsert(true).SetReturnDocument(options.After)))
}

// format reads the record, and refuses one beyond this program's version or steps.
func (db *database) format(ctx context.Context) (repository.Format, error) {
	ctx, cancel := context.WithTimeout(ctx, db.maxQueryTime)
	defer cancel()
	return db.decodeFormat(repository.FormatVersion, db.Collection(metaCollection).FindOne(ctx, bson.M{"_id": formatID}))
}

func (db *database) decodeFormat(newest int, found *mongo.SingleResult) (format repository.Format, err error) {
	if err := found.Decode(&format); err != nil {
		return format, fmt.Errorf("reading the store's format version: %w", err)
	}
	if format.Version < 1 {
		return format, errors.New("the store's format version is damaged")
	}
	return format, format.Check(newest, db.steps)
}

func (db *database) updateFormat(ctx context.Context, operator, field string, value any) error {
	return db.starting(ctx, "recording the store's format", func(ctx context.Context) error {
		_, err := db.Collection(metaCollection).UpdateByID(ctx, formatID, bson.M{operator: bson.M{field: value}})
		return err
	})
}

func (db *database) migrate(ctx context.Context, versions []migration) error {
	// Another instance may have migrated while this one waited for the lease.
	format, err := db.ensureFormat(ctx, len(versions)+1)
	if err != nil {
		return err
	}
	for version := format.Version; version <= len(versions); version++ {
		err := versions[version-1](ctx, db.Database)
		if err == nil {
			err = db.updateFormat(ctx, "$max", "version", version+1)
		}
		if err != nil {
			return fmt.Errorf("migrating to format version %d: %w", version+1, err)
		}
	}
	return nil
}

// runSteps also starts to look out for a newer program's.
func (db *database) runSteps(ctx context.Context, store *repository.Store) error {
	db.stopMonitor = repository.MonitorFormat(func(ctx context.Context) error {
		_, err := db.format(ctx)
		return err
	}, db.supersede)
	return repository.Migrator{
		Store: store, Clock: db.clock, Steps: db.steps, Format: db.format, Notice: repository.NoticeTime,
		Finish: func(ctx context.Context, step string) error {
			return db.updateFormat(ctx, "$addToSet", "finished", step)
		},
	}.Run(ctx)
}

func (db *database) Superseded() context.Context { return db.superseded }
