package repository

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"authcenter/models"
)

// Document is a pointer to any entity.
type Document interface{ Base() *models.Meta }

// Record is a document with the name of its collection, which is the same on both stores.
type Record struct {
	Collection string
	Doc        Document
}

// Consistency is what a dump of a store that is in use promises.
type Consistency string

const (
	// Snapshot is the whole store as it was at one instant.
	Snapshot Consistency = "snapshot"
	// PerDocument is each document as it was at some instant of the dump.
	PerDocument Consistency = "per-document"
)

// ErrSnapshotExpired means that a dump took longer than the store keeps a snapshot.
var ErrSnapshotExpired = errors.New("the store did not keep its snapshot for long enough")

// Archive reads and writes a whole store: every document of every tenant, as it
// is. The change log is left out, since it only tells running instances what to forget.
type Archive interface {
	// Blanks has, for each collection, a function that makes an empty document.
	Blanks() map[string]func() Document
	// Dump visits every document in bounded memory, and says which consistency it
	// gave: the one wanted or the best that the store has.
	Dump(ctx context.Context, wanted Consistency, visit func(Record) error) (Consistency, error)
	// Steps names the migration steps that the documents have had. It fails if a newer program has begun one.
	Steps(ctx context.Context) ([]string, error)
	// Load fills a store that has never been used, wholly or not at all. A record
	// that a unique index refuses is passed to refused and left out. The records have
	// had the named steps; the rest run when the store is next opened.
	Load(ctx context.Context, steps []string, records iter.Seq2[Record, error], refused func(Record, error)) error
	// Rewrite is the function Rewrite for documents of any type, which change has stamped.
	Rewrite(ctx context.Context, collection string, change func(Document) (changed bool, err error)) error
}

// seeded are the collections that have documents before a store is first used.
var seeded = []string{"tenants", "roles", "permissions", "signing_keys", "counters"}

// CheckUnused refuses a store in which a collection has more than a first start puts there.
func CheckUnused(collections []string, hasDocuments func(collection string) (bool, error)) error {
	for _, name := range collections {
		if slices.Contains(seeded, name) {
			continue
		}
		if used, err := hasDocuments(name); err != nil {
			return err
		} else if used {
			return fmt.Errorf("the store is not empty: it has %s. Restore into a new database or data_dir, before the server first starts there; nothing was changed", name)
		}
	}
	return nil
}
