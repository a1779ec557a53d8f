package mongodb

import (
	"context"
	"errors"
	"regexp"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

// collection implements repository.Entities, and the queries that entities build on.
type collection[T any, P models.Entity[T]] struct {
	db   *database
	spec repository.Schema
	// docs is read on the primary, and lagging wherever searches and reports are.
	docs, lagging *mongo.Collection
}

func open[T any, P models.Entity[T]](db *database, of repository.Collection[T]) collection[T, P] {
	c := collection[T, P]{db: db, spec: of.Schema, docs: db.Collection(of.Name), lagging: db.lagging(of.Name)}
	db.opened.Store(of.Name, c)
	return c
}

// marked is a document as it is written: with the change log's mark if it is watched.
type marked[T any] struct {
	Doc      *T   `bson:",inline"`
	Unlogged bool `bson:"unlogged,omitempty"`
}

// in narrows a filter to a tenant's unexpired documents.
func (c collection[T, P]) in(tenant models.ID, filter bson.M) bson.M {
	filter["tenant_id"] = tenant
	if c.spec.Expiring {
		filter["expires_at"] = bson.M{"$gt": c.db.clock.Now()}
	}
	return filter
}

func (c collection[T, P]) Create(ctx context.Context, doc *T) error {
	if err := repository.Stamp(P(doc), c.db.clock.Now()); err != nil {
		return err
	}
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	_, err := c.docs.InsertOne(ctx, marked[T]{doc, c.spec.Watched})
	return c.translate(err)
}

func (c collection[T, P]) Get(ctx context.Context, tenant, id models.ID) (*T, error) {
	doc, err := c.findOne(ctx, c.in(tenant, bson.M{"_id": id}))
	if c.spec.Watched && errors.Is(err, models.NotFound) {
		err = c.db.confirmMissing(ctx, c.spec.Name, err)
	}
	return doc, err
}

// All reads every document of a tenant. Only entities that are few offer it.
func (c collection[T, P]) All(ctx context.Context, tenant models.ID) ([]*T, error) {
	return c.find(ctx, c.in(tenant, bson.M{}))
}

func (c collection[T, P]) Update(ctx context.Context, tenant, id models.ID, change func(*T) error) (*T, error) {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	for attempt := 0; ; attempt++ {
		doc, err := c.Get(ctx, tenant, id)
		if err != nil {
			return nil, err
		}
		if err := change(doc); err != nil {
			return nil, err
		}
		replaced, err := c.replace(ctx, doc)
		if err != nil {
			return nil, err
		}
		if replaced {
			return doc, nil
		}
		if err := repository.Backoff(ctx, attempt); err != nil {
			return nil, err
		}
	}
}

// replace writes a document unless someone has written it since it was read.
func (c collection[T, P]) replace(ctx context.Context, doc *T) (bool, error) {
	meta := P(doc).Base()
	unchanged := bson.M{"_id": meta.ID, "tenant_id": meta.TenantID, "rev": meta.Rev}
	if err := repository.Stamp(P(doc), c.db.clock.Now()); err != nil {
		return false, err
	}
	result, err := c.docs.ReplaceOne(ctx, unchanged, marked[T]{doc, c.spec.Watched})
	if err != nil {
		return false, c.translate(err)
	}
	return result.MatchedCount == 1, nil
}

func (c collection[T, P]) Delete(ctx context.Context, tenant, id models.ID) error {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	result, err := c.docs.DeleteOne(ctx, c.in(tenant, bson.M{"_id": id}))
	if err == nil && result.DeletedCount == 0 {
		err = mongo.ErrNoDocuments
	}
	return c.translate(err)
}

func (c collection[T, P]) findOne(ctx context.Context, filter bson.M) (*T, error) {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	return current(ctx, c.db.elections, c.db.awaitCommit, func() (*T, error) { return c.decode(c.docs.FindOne(ctx, filter)) })
}

func (c collection[T, P]) exists(ctx context.Context, filter bson.M) (bool, error) {
	_, err := c.findOne(ctx, filter)
	if errors.Is(err, models.NotFound) {
		return false, nil
	}
	return err == nil, err
}

func (c collection[T, P]) find(ctx context.Context, filter bson.M, opts ...options.Lister[options.FindOptions]) ([]*T, error) {
	// What is watched fills the caches that decisions rest on, even in the course of a report.
	if c.spec.Watched {
		return c.findIn(ctx, c.docs, filter, opts...)
	}
	return c.findIn(ctx, c.reading(ctx), filter, opts...)
}

func (c collection[T, P]) findIn(ctx context.Context, source *mongo.Collection, filter bson.M, opts ...options.Lister[options.FindOptions]) ([]*T, error) {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	return current(ctx, c.db.elections, c.db.awaitCommit, func() ([]*T, error) {
		cursor, err := source.Find(ctx, filter, opts...)
		return drain[*T](ctx, cursor, err)
	})
}

func (c collection[T, P]) Select(ctx context.Context, tenant models.ID, by repository.Filter, query repository.ListQuery, sorts repository.Sorts) (repository.Page[T], error) {
	equal, err := by.Conditions(c.spec)
	if err != nil {
		return repository.Page[T]{}, err
	}
	filter := bson.M{}
	for field, value := range equal {
		filter[storedName(field)] = value
	}
	return c.list(ctx, during(c.in(tenant, filter), by.Period), query, sorts, "search")
}

// list returns one page of the matches, looking for the query's text in the searched fields.
func (c collection[T, P]) list(ctx context.Context, filter bson.M, query repository.ListQuery, sorts repository.Sorts, searched ...string) (repository.Page[T], error) {
	var page repository.Page[T]
	field, descending, err := sorts.Resolve(query.Sort)
	if err != nil {
		return page, err
	}
	direction := 1
	if descending {
		direction = -1
	}
	if text := models.Fold(query.Q); text != "" {
		// Roles and the like are few, and are often looked up by name right after they are made.
		if !c.spec.Watched || c.spec.Name == repository.UserCollection.Name {
			ctx = repository.AsReport(ctx)
		}
		// A pattern cannot hold a NUL byte, but it can hold its escape.
		pattern := bson.Regex{Pattern: strings.ReplaceAll(regexp.QuoteMeta(text), "\x00", `\x00`), Options: "i"}
		var anywhere bson.A
		for _, name := range searched {
			anywhere = append(anywhere, bson.M{name: pattern})
		}
		filter = bson.M{"$and": bson.A{filter, bson.M{"$or": anywhere}}}
	}
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	page.Items, err = c.findIn(ctx, c.reading(ctx), filter, options.Find().
		SetSort(bson.D{{Key: field, Value: direction}, {Key: "_id", Value: direction}}).
		SetSkip(query.Offset()).SetLimit(int64(query.PageSize)))
	// A first page that is not full has counted the matches already.
	if page.Total = int64(len(page.Items)); err != nil || query.Page <= 1 && len(page.Items) < query.PageSize {
		return page, err
	}
	page.Total, err = c.reading(ctx).CountDocuments(ctx, filter)
	return page, outage(err)
}

// modifyOne applies update operators to the first match and returns it as written.
func (c collection[T, P]) modifyOne(ctx context.Context, filter, update bson.M, opts ...options.Lister[options.FindOneAndUpdateOptions]) (*T, error) {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	opts = append(opts, options.FindOneAndUpdate().SetReturnDocument(options.After))
	return c.decode(c.docs.FindOneAndUpdate(ctx, filter, c.revised(update), opts...))
}

// modifyAll applies update operators to every match.
func (c collection[T, P]) modifyAll(ctx context.Context, filter, update bson.M, opts ...options.Lister[options.UpdateManyOptions]) error {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	_, err := c.docs.UpdateMany(ctx, filter, c.revised(update), opts...)
	return c.translate(err)
}

// revised makes an update raise the revision, so that a concurrent Update cannot undo it.
func (c collection[T, P]) revised(update bson.M) bson.M {
	add := func(operator, field string, value any) {
		fields, ok := update[operator].(bson.M)
		if !ok {
			fields = bson.M{}
			update[operator] = fields
		}
		fields[field] = value
	}
	add("$inc", "rev", int64(1))
	add("$set", "updated_at", c.db.clock.Now())
	return update
}

func (c collection[T, P]) decode(result *mongo.SingleResult) (*T, error) {
	doc := new(T)
	if err := result.Decode(doc); err != nil {
		return nil, c.translate(err)
	}
	return doc, nil
}

var duplicateIndex = regexp.MustCompile(`index: (\S+)`)

func (c collection[T, P]) translate(err error) error {
	switch {
	case errors.Is(err, mongo.ErrNoDocuments):
		return repository.Missing(c.spec.Noun)
	case mongo.IsDuplicateKeyError(err):
		field := "id"
		if match := duplicateIndex.FindStringSubmatch(err.Error()); match != nil && match[1] != "_id_" {
			fields := strings.Split(match[1], "__")
			field = fields[len(fields)-1]
		}
		return repository.Taken(c.spec.Noun, field)
	}
	return outage(err)
}

// drain reads all of a cursor; the result is never nil.
func drain[V any](ctx context.Context, cursor *mongo.Cursor, err error) ([]V, error) {
	values := []V{}
	if err == nil {
		err = cursor.All(ctx, &values)
	}
	return values, outage(err)
}

// narrow adds an equality to a filter unless the value is empty.
func narrow[V ~string](filter bson.M, field string, value V) {
	if value != "" {
		filter[field] = value
	}
}
