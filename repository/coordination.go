package repository

import (
	"context"
	"time"

	"authcenter/models"
)

// Counters stores counters by key. A missing or expired counter starts at zero.
type Counters interface {
	// Add counts atomically in a fixed window that begins with the first count.
	Add(ctx context.Context, tenant models.ID, key string, n int64, window time.Duration) (*models.Counter, error)
	// Update is as Entities.Update, but creates the counter if need be.
	Update(ctx context.Context, tenant models.ID, key string, change func(*models.Counter) error) (*models.Counter, error)
}

// Challenges stores challenges.
type Challenges interface {
	Entities[models.Challenge]
	// Put stores a challenge whose ID is set, in place of any with that ID.
	Put(ctx context.Context, challenge *models.Challenge) error
}

// ChangeRetention is how long the change log keeps an entry.
const ChangeRetention = time.Hour

// Changes is the log through which instances learn of each other's writes.
//
// Create, Update and Revoke on a watched collection also mark the document as
// unlogged, in the same write, so that a crash before Append loses nothing.
type Changes interface {
	// Append logs changes under the store's own clock and gives them new ids.
	Append(ctx context.Context, changes []models.Change) error
	// Settle clears the marks of documents that are still at the logged revision.
	Settle(ctx context.Context, changes []models.Change) error
	// Recent returns what was logged within the last window, by the store's clock.
	Recent(ctx context.Context, window time.Duration) ([]models.Change, error)
	// Unlogged returns a change for marked documents, up to limit per collection.
	Unlogged(ctx context.Context, limit int) ([]models.Change, error)
}

// Jobs is the durable queue.
type Jobs interface {
	Entities[models.Job]
	// Claim takes the longest-due job of one of the kinds, in any tenant but those passed over: it counts
	// an attempt and moves RunAt to until. With none due it fails with NotFound.
	Claim(ctx context.Context, kinds []string, passedOver []models.ID, until time.Time) (*models.Job, error)
	// Due lists some of a tenant's jobs of a kind that are due: those that have waited longest.
	Due(ctx context.Context, tenant models.ID, kind string, limit int) ([]*models.Job, error)
	// Backlog counts a tenant's unfinished jobs by kind.
	Backlog(ctx context.Context, tenant models.ID) (map[string]int64, error)
	// BacklogEverywhere is Backlog for all tenants together.
	BacklogEverywhere(ctx context.Context) (map[string]int64, error)
}
