package mongodb

import (
	"context"
	"errors"
	"fmt"
	"time"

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
var migrations = make([]migration, repository.FormatVersion-1)

const (
	metaCollection = "meta"
	formatID       = "format"
	migrationTime  = 30 * time.Minute
)

// prepare brings the store to the newest format and creates the indexes.
func (db *database) prepare(ctx context.Context, steps []migration) error {
	newest := len(steps) + 1
	version, err := db.formatVersion(ctx, newest)
	if err != nil {
		return err
	}
	if err := db.refuseHalfLoaded(ctx); err != nil {
		return err
	}
	if version < newest {
		lease := repository.Lease{Counters: counters{open(db, repository.CounterCollection)}, Clock: db.clock, Name: "migration", Work: migrationTime}
		if err := lease.Do(ctx, models.SystemTenant, func(ctx context.Context) error { return db.migrate(ctx, steps) }); err != nil {
			return err
		}
	}
	for _, s := range specs() {
		command := bson.D{{Key: "createIndexes", Value: s.Name}, {Key: "indexes", Value: s.definitions()}}
		if err := db.RunCommand(ctx, command).Err(); err != nil {
			return fmt.Errorf("creating the indexes of %s: %w", s.Name, err)
		}
	}
	return nil
}

// formatVersion reads the version, recording newest in a store that has none.
func (db *database) formatVersion(ctx context.Context, newest int) (int, error) {
	var format struct{ Version int }
	err := db.Collection(metaCollection).FindOneAndUpdate(ctx,
		bson.M{"_id": formatID}, bson.M{"$setOnInsert": bson.M{"version": newest}},
		options.FindOneAndUpdate().SetUpsert(true).SetReturnDocument(options.After)).Decode(&format)
	if err != nil {
		return 0, fmt.Errorf("reading the store's format version: %w", err)
	}
	if format.Version < 1 {
		return 0, errors.New("the store's format version is damaged")
	}
	return format.Version, repository.CheckFormat(format.Version, newest)
}

func (db *database) migrate(ctx context.Context, steps []migration) error {
	// Another instance may have migrated while this one waited for the lease.
	version, err := db.formatVersion(ctx, len(steps)+1)
	if err != nil {
		return err
	}
	for ; version <= len(steps); version++ {
		err := steps[version-1](ctx, db.Database)
		if err == nil {
			_, err = db.Collection(metaCollection).UpdateByID(ctx, formatID, bson.M{"$set": bson.M{"version": version + 1}})
		}
		if err != nil {
			return fmt.Errorf("migrating to format version %d: %w", version+1, err)
		}
	}
	return nil
}
