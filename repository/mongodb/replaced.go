package mongodb

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/repository"
)

const (
	// heartbeatID names a document in metaCollection whose count only rises, unless the data goes back in time.
	heartbeatID = "heartbeat"
	// A reload counts as over once nothing has changed for a while. mongorestore builds the
	// indexes last, so while any is missing, a pause is more likely to be only a pause.
	quietWithIndexes    = time.Second
	quietWithoutIndexes = 10 * time.Second
)

// identity is how a database is known to be the one that was opened.
type identity struct {
	// collections have their UUIDs, which dropping and creating one changes.
	collections atomic.Pointer[map[string]string]
	// beats is the count that this process last wrote, or 0.
	beats atomic.Int64
	// reload is what Inspect last saw of a replaced database, and reloadSince since when.
	reload      string
	reloadSince time.Time
}

func replacedBecause(format string, args ...any) error {
	return fmt.Errorf("%w: %s", repository.ErrReplaced, fmt.Sprintf(format, args...))
}

func collectionNames() []string {
	names := []string{metaCollection}
	for _, s := range specs() {
		names = append(names, s.Name)
	}
	return names
}

// uuids reads those of our collections, or of one.
func (db *database) uuids(ctx context.Context, only ...string) (map[string]string, error) {
	ctx, cancel := context.WithTimeout(ctx, db.maxQueryTime)
	defer cancel()
	filter := bson.M{"name": bson.M{"$in": collectionNames()}}
	if len(only) > 0 {
		filter["name"] = only[0]
	}
	cursor, err := db.ListCollections(ctx, filter)
	listed, err := drain[bson.Raw](ctx, cursor, err)
	uuids := map[string]string{}
	for _, collection := range listed {
		uuids[collection.Lookup("name").StringValue()] = string(collection.Lookup("info", "uuid").Value)
	}
	return uuids, err
}

// adopt takes the database as it is now for the one to work on.
func (db *database) adopt(ctx context.Context) error {
	uuids, err := db.uuids(ctx)
	if err == nil {
		db.identity.collections.Store(&uuids)
	}
	return err
}

// confirmMissing is for a document that was not found. Inspect may not have seen yet that its
// whole collection has gone, and a client that is refused its token throws that token away.
func (db *database) confirmMissing(ctx context.Context, collection string, missing error) error {
	known := db.identity.collections.Load()
	if known == nil {
		return missing
	}
	uuids, err := db.uuids(ctx, collection)
	if err != nil {
		return err
	}
	if uuids[collection] != (*known)[collection] {
		return outage(replacedBecause("the collection %s was dropped", collection))
	}
	return missing
}

func (db *database) ProbeWrite(ctx context.Context) error {
	if err := db.Replaced(); err != nil {
		return outage(err)
	}
	ctx, cancel := db.bound(ctx)
	defer cancel()
	return outage(db.explainStall(db.beat(ctx)))
}

func (db *database) beat(ctx context.Context) error {
	var heartbeat struct {
		Count int64 `bson:"count"`
	}
	last := db.identity.beats.Load()
	err := db.Collection(metaCollection).FindOneAndUpdate(ctx, bson.M{"_id": heartbeatID}, bson.M{"$inc": bson.M{"count": int64(1)}},
		options.FindOneAndUpdate().SetUpsert(last == 0).SetReturnDocument(options.After)).Decode(&heartbeat)
	if err != nil && !errors.Is(err, mongo.ErrNoDocuments) {
		return err
	}
	if heartbeat.Count <= last {
		return db.Shut(replacedBecause("writes that MongoDB had confirmed are gone"))
	}
	db.identity.beats.CompareAndSwap(last, heartbeat.Count)
	return nil
}

func (db *database) Inspect(ctx context.Context) error {
	uuids, err := db.uuids(ctx)
	if err != nil {
		return err
	}
	if db.Replaced() == nil {
		if maps.Equal(uuids, *db.identity.collections.Load()) {
			return nil
		}
		return outage(db.Shut(replacedBecause("collections were dropped, as by mongorestore --drop")))
	}
	if err := db.awaitReload(ctx, uuids); err != nil {
		return outage(db.Shut(replacedBecause("%v", err)))
	}
	db.identity.reload = ""
	db.identity.beats.Store(0)
	db.Reopen()
	return nil
}

var errReloading = errors.New("waiting until it has been loaded")

// awaitReload adopts a replaced database once it has stopped changing and can be served.
func (db *database) awaitReload(ctx context.Context, uuids map[string]string) error {
	counts, quiet := map[string]int64{}, quietWithIndexes
	for _, s := range specs() {
		counts[s.Name] = db.documentsIn(ctx, s.Name)
		if missing, _, err := db.missingIndexes(ctx, s); err != nil || len(missing) > 0 {
			quiet = quietWithoutIndexes
		}
	}
	seen := fmt.Sprint(uuids)
	// With the indexes there, the counts say nothing: an instance that has resumed already keeps changing them.
	if quiet == quietWithoutIndexes {
		seen += fmt.Sprint(counts)
	}
	if seen != db.identity.reload {
		db.identity.reload, db.identity.reloadSince = seen, time.Now()
	}
	if time.Since(db.identity.reloadSince) < quiet {
		return errReloading
	}
	if slices.ContainsFunc(essential, func(name string) bool { return counts[name] <= 0 }) {
		return errors.New("it holds no installation: restore one, or restart the server to begin a new one")
	}
	format, err := db.format(ctx)
	if err != nil {
		return err
	}
	if format.Version != repository.FormatVersion || slices.ContainsFunc(db.steps, func(step repository.Step) bool { return !slices.Contains(format.Finished, step.Name) }) {
		return errors.New("its data is from an older version: restart the server to migrate it")
	}
	if err := db.refuseHalfLoaded(ctx); err != nil {
		return err
	}
	if err := db.createIndexes(ctx); err != nil {
		return err
	}
	return db.adopt(ctx)
}

// essential are the collections that no installation has empty.
var essential = []string{repository.TenantCollection.Name, repository.KeySetCollection.Name, repository.RoleCollection.Name, repository.UserCollection.Name}
