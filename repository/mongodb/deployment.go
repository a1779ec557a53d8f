package mongodb

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	"go.mongodb.org/mongo-driver/v2/mongo/readconcern"
)

// oldestWireVersion is MongoDB 6.0's.
const oldestWireVersion = 17

// deployment is what a server says of itself.
type deployment struct {
	MaxWireVersion int       `bson:"maxWireVersion"`
	SetName        string    `bson:"setName"`
	Arbiters       []string  `bson:"arbiters"`
	Message        string    `bson:"msg"`
	LocalTime      time.Time `bson:"localTime"`
}

func (d deployment) sharded() bool    { return d.Message == "isdbgrid" }
func (d deployment) replicated() bool { return d.SetName != "" || d.sharded() }

func (d deployment) check() error {
	if d.MaxWireVersion < oldestWireVersion {
		return errors.New("the MongoDB at mongodb.uri is older than 6.0, and cannot run all of AuthCenter's queries: upgrade it to 6.0 or newer")
	}
	return nil
}

// greet finds out what kind of server there is. Finding it takes up to timeout.
func (db *database) greet(ctx context.Context, timeout time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, timeout+db.maxQueryTime)
	defer cancel()
	// By its old name, which the servers that are too old know too.
	if err := db.RunCommand(ctx, bson.M{"isMaster": 1}).Decode(&db.deployment); err != nil {
		return fmt.Errorf("cannot reach MongoDB at mongodb.uri: %w", err)
	}
	if len(db.deployment.Arbiters) > 0 {
		db.warn.Warnf("the replica set has an arbiter, so the loss of one member that holds data can stop every write: replace the arbiter with a member that holds data")
	}
	return db.deployment.check()
}

// starting runs a short write of a start. A primary without a majority answers, but lets every write wait for ever.
func (db *database) starting(ctx context.Context, doing string, write func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, db.maxQueryTime)
	defer cancel()
	return db.warn.While(doing, func() error { return db.explainStall(write(ctx)) })
}

func (db *database) explainStall(err error) error {
	switch {
	case !mongo.IsTimeout(err):
		return err
	case len(db.deployment.Arbiters) > 0:
		return fmt.Errorf("no majority of the replica set confirms writes, and its arbiter cannot: bring back the members that hold data: %w", err)
	case db.deployment.replicated():
		return fmt.Errorf("no majority of the replica set confirms writes: check that its members are up and not lagging: %w", err)
	}
	return fmt.Errorf("MongoDB does not confirm writes: check that it is up, and its disk: %w", err)
}

// now is the time on the clock that stamps the change log.
func (db *database) now(ctx context.Context) (time.Time, error) {
	if !db.deployment.sharded() {
		var server deployment
		err := db.RunCommand(ctx, bson.M{"hello": 1}).Decode(&server)
		return server.LocalTime, outage(err)
	}
	// mongos would answer hello by its own clock. This is answered by each shard that holds the log.
	log := db.Collection(changeSpec.Name, options.Collection().SetReadConcern(readconcern.Local()))
	cursor, err := log.Aggregate(ctx, bson.A{bson.M{"$collStats": bson.M{}}})
	shards, err := drain[deployment](ctx, cursor, err)
	if err == nil && len(shards) == 0 {
		err = outage(errors.New("no shard holds the change log"))
	}
	if err != nil {
		return time.Time{}, err
	}
	return slices.MinFunc(shards, func(a, b deployment) int { return a.LocalTime.Compare(b.LocalTime) }).LocalTime, nil
}
