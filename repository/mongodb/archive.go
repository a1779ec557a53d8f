package mongodb

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/repository"
)

// archived is a collection of any type. Each that has been opened is one.
type archived interface {
	blank() repository.Document
	dump(ctx context.Context, visit func(repository.Record) error) error
	insertEach(ctx context.Context, docs any) (refused map[int]error, err error)
	rewrite(ctx context.Context, change rewriter) error
}

func (collection[T, P]) blank() repository.Document { return P(new(T)) }

// dump reads in the order of insertion, which no update changes: no document is skipped or seen twice.
func (c collection[T, P]) dump(ctx context.Context, visit func(repository.Record) error) error {
	return c.walk(ctx, bson.M{}, options.Find().SetHint(bson.M{"$natural": 1}), func(doc *T) error {
		return visit(repository.Record{Collection: c.spec.Name, Doc: P(doc)})
	})
}

// insertEach writes a slice of stamped documents, unmarked, and gives the Conflict of each that was refused by its position.
func (c collection[T, P]) insertEach(ctx context.Context, docs any) (map[int]error, error) {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	_, err := c.docs.InsertMany(ctx, docs, options.InsertMany().SetOrdered(false))
	bulk, ok := errors.AsType[mongo.BulkWriteException](err)
	if !ok || bulk.WriteConcernError != nil || len(bulk.WriteErrors) == 0 {
		return nil, outage(err)
	}
	refused := map[int]error{}
	for _, failure := range bulk.WriteErrors {
		if !mongo.IsDuplicateKeyError(failure.WriteError) {
			return nil, outage(err)
		}
		refused[failure.Index] = c.translate(failure.WriteError)
	}
	return refused, nil
}

type archive struct{ db *database }

func (a archive) collections() map[string]archived {
	opened := map[string]archived{}
	for name, c := range a.db.opened.Range {
		opened[name.(string)] = c.(archived)
	}
	return opened
}

func (a archive) Blanks() map[string]func() repository.Document {
	blanks := map[string]func() repository.Document{}
	for name, c := range a.collections() {
		blanks[name] = c.blank
	}
	return blanks
}

func (a archive) Steps(ctx context.Context) ([]string, error) {
	format, err := a.db.format(ctx)
	return format.Finished, err
}

const snapshotTooOldCode = 239

func (a archive) Dump(ctx context.Context, wanted repository.Consistency, visit func(repository.Record) error) (repository.Consistency, error) {
	// A standalone server keeps no history to read a snapshot from.
	if a.db.deployment.SetName == "" || wanted != repository.Snapshot {
		return repository.PerDocument, a.dumpAll(ctx, visit)
	}
	session, err := a.db.Client().StartSession(options.Session().SetSnapshot(true))
	if err != nil {
		return "", outage(err)
	}
	defer session.EndSession(ctx)
	err = a.dumpAll(mongo.NewSessionContext(ctx, session), visit)
	if failure, ok := errors.AsType[mongo.ServerError](err); ok && failure.HasErrorCode(snapshotTooOldCode) {
		return "", repository.ErrSnapshotExpired
	}
	return repository.Snapshot, err
}

func (a archive) dumpAll(ctx context.Context, visit func(repository.Record) error) error {
	collections := a.collections()
	// The audit events come last, so that they cover every change that the dump has.
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(collections)), func(name string) bool { return name == repository.AuditCollection.Name })
	for _, name := range append(names, repository.AuditCollection.Name) {
		if err := collections[name].dump(ctx, visit); err != nil {
			return err
		}
	}
	return nil
}

// loadingID names a document in metaCollection that exists while a load is
// under way. It stands in for a transaction: no instance opens a store that has it.
const loadingID = "loading"

var errHalfLoaded = errors.New("a restore into this database is under way or was cut off: wait for it, or drop the database and restore again")

func (db *database) refuseHalfLoaded(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, db.maxQueryTime)
	defer cancel()
	marks, err := db.Collection(metaCollection).CountDocuments(ctx, bson.M{"_id": loadingID})
	if marks > 0 {
		return errHalfLoaded
	}
	return outage(err)
}

func (a archive) Load(ctx context.Context, steps []string, records iter.Seq2[repository.Record, error], refused func(repository.Record, error)) error {
	if err := a.checkUnused(ctx); err != nil {
		return err
	}
	meta, mark := a.db.Collection(metaCollection), bson.M{"_id": loadingID}
	if _, err := meta.InsertOne(ctx, mark); mongo.IsDuplicateKeyError(err) {
		return errHalfLoaded
	} else if err != nil {
		return outage(err)
	}
	tidying := context.WithoutCancel(ctx)
	// Checked again, as another load may have ended before the mark was set.
	err := a.checkUnused(ctx)
	if err == nil {
		if err = a.replaceAll(ctx, records, refused); err == nil {
			err = outage(a.db.updateFormat(ctx, "$set", "finished", steps))
		}
		if err != nil {
			if left := a.clear(tidying); left != nil {
				return errors.Join(err, errHalfLoaded)
			}
		}
	}
	_, unmarkErr := meta.DeleteOne(tidying, mark)
	return errors.Join(err, outage(unmarkErr))
}

func (a archive) checkUnused(ctx context.Context) error {
	return repository.CheckUnused(slices.Sorted(maps.Keys(a.collections())), func(name string) (bool, error) {
		count, err := a.db.Collection(name).CountDocuments(ctx, bson.M{}, options.Count().SetLimit(1))
		return count > 0, outage(err)
	})
}

func (a archive) clear(ctx context.Context) error {
	for name := range a.collections() {
		if _, err := a.db.Collection(name).DeleteMany(ctx, bson.M{}); err != nil {
			return outage(err)
		}
	}
	return nil
}

// loadBatchBytes ends a batch of large documents early.
const loadBatchBytes = 4 << 20

func (a archive) replaceAll(ctx context.Context, records iter.Seq2[repository.Record, error], refused func(repository.Record, error)) error {
	if err := a.clear(ctx); err != nil {
		return err
	}
	collections, registry := a.collections(), newRegistry()
	var batch []repository.Record
	var encoded []bson.Raw
	var size int
	flush := func() error {
		if len(batch) == 0 {
			return nil
		}
		conflicts, err := collections[batch[0].Collection].insertEach(ctx, encoded)
		for _, i := range slices.Sorted(maps.Keys(conflicts)) {
			refused(batch[i], conflicts[i])
		}
		batch, encoded, size = nil, nil, 0
		return err
	}
	for record, err := range records {
		if err != nil {
			return err
		}
		if collections[record.Collection] == nil {
			return fmt.Errorf("the store has no collection %s", record.Collection)
		}
		if len(batch) > 0 && (len(batch) == walkBatch || size > loadBatchBytes || batch[0].Collection != record.Collection) {
			if err := flush(); err != nil {
				return err
			}
		}
		doc, err := encode(registry, record.Doc)
		if err != nil {
			return err
		}
		batch, encoded, size = append(batch, record), append(encoded, doc), size+len(doc)
	}
	return flush()
}
