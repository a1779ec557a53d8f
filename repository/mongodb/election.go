package mongodb

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/event"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	"go.mongodb.org/mongo-driver/v2/mongo/readconcern"

	"authcenter/repository"
)

// commitWait bounds the wait for a new primary. A set that has lost its majority of data never commits, and must still be readable.
const commitWait = 2 * time.Second

// elections counts changes of primary. Until a new one has committed a write of its own, its
// majority reads can lack the last writes that the old one acknowledged, such as a sign-in or a revocation.
type elections struct {
	// seen counts them, and committed is the count at which the primary was last known to have committed.
	seen, committed atomic.Int64

	mutex  sync.Mutex
	latest bson.ObjectID
}

// observe is called before the driver sends anything to a new primary.
func (e *elections) observe(changed *event.ServerDescriptionChangedEvent) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if id := changed.NewDescription.ElectionID; !id.IsZero() && id != e.latest {
		if !e.latest.IsZero() {
			e.seen.Add(1)
		}
		e.latest = id
	}
}

// current runs read, and again after awaitCommit if it may have reached a primary too new to be trusted.
func current[T any](ctx context.Context, e *elections, awaitCommit func(context.Context), read func() (T, error)) (T, error) {
	for {
		committed := e.committed.Load()
		result, err := read()
		seen := e.seen.Load()
		if seen == committed {
			return result, err
		}
		if e.committed.Load() != seen {
			awaitCommit(ctx)
		}
		if ctx.Err() != nil {
			return *new(T), outage(ctx.Err())
		}
		e.committed.Store(seen)
	}
}

// awaitCommit makes a linearizable read, which returns once the primary has had a write confirmed by a majority.
func (db *database) awaitCommit(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, commitWait)
	defer cancel()
	confirmed := db.Collection(repository.TenantCollection.Name, options.Collection().SetReadConcern(readconcern.Linearizable()))
	_ = confirmed.FindOne(ctx, bson.M{"_id": bson.NilObjectID}).Err() // Only the wait matters.
}
