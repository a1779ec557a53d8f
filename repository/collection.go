package repository

import (
	"context"
	"fmt"
	"reflect"
	"slices"

	"authcenter/models"
)

// Schema is what both stores know of a collection. Fields go by their stored names, which are their json tags.
type Schema struct {
	// Name is that of the collection in MongoDB, of the table in SQLite, and of the records in a backup.
	Name string
	// Noun is what errors call one document.
	Noun string
	// Watched collections are kept in memory by instances; their name is a models.ChangeKind.
	Watched bool
	// Expiring documents have expires_at, which every read checks.
	Expiring bool
	Indexes  []Index
	// Queried are the fields, beyond those of the indexes, that lists filter, sort or search by.
	Queried []string
}

// Collection is the Schema of documents of type T.
type Collection[T any] struct{ Schema }

var schemas []Schema

func declare[T any](schema Schema) Collection[T] {
	schemas = append(schemas, schema)
	return Collection[T]{schema}
}

// Schemas are those of all collections.
func Schemas() []Schema { return slices.Clone(schemas) }

// Fields are all that a query may name, each once.
func (s Schema) Fields() (fields []string) {
	for _, index := range append(slices.Clip(s.Indexes), Index{Fields: s.Queried}) {
		for _, field := range index.Fields {
			if !slices.Contains(fields, field) {
				fields = append(fields, field)
			}
		}
	}
	return fields
}

// Index is an ascending index on top-level fields that hold one value each.
type Index struct {
	Fields []string
	Unique bool
	// Partial leaves out the documents without the last field, which must be tagged omitempty.
	Partial bool
}

func on(fields ...string) Index { return Index{Fields: fields} }

func inTenant(fields ...string) Index { return on(append([]string{"tenant_id"}, fields...)...) }

func (ix Index) unique() Index {
	ix.Unique = true
	return ix
}

func (ix Index) wherePresent() Index {
	ix.Partial = true
	return ix
}

// Listed are the operations that both stores offer on any collection, with no code of its own.
type Listed[T any] interface {
	Entities[T]
	// All reads every document of a tenant. It is for entities that are few.
	All(ctx context.Context, tenant models.ID) ([]*T, error)
	// Select returns one page of the matches. It looks for the query's text in the field "search".
	Select(ctx context.Context, tenant models.ID, filter Filter, query ListQuery, sorts Sorts) (Page[T], error)
}

// Filter narrows a list.
type Filter struct {
	Period
	// Equal has the wanted text or id by field. An empty one matches all.
	Equal map[string]any
}

// Conditions are the equalities that narrow the list. A field that the schema lacks
// is refused, as it would work on MongoDB alone.
func (f Filter) Conditions(schema Schema) (map[string]any, error) {
	fields, conditions := schema.Fields(), map[string]any{}
	for field, value := range f.Equal {
		wanted := reflect.ValueOf(value)
		if !slices.Contains(fields, field) || wanted.Kind() != reflect.String {
			return nil, fmt.Errorf("%s cannot be filtered by %s: it must be a text or an id, and indexed or listed in Queried", schema.Name, field)
		}
		if !wanted.IsZero() {
			conditions[field] = value
		}
	}
	return conditions, nil
}
