package mongodb

import (
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/repository"
)

// spec describes a collection. Start-up and the init script both build from it.
type spec struct {
	repository.Schema
	own []index
}

// specs lists every collection.
func specs() []spec {
	all := []spec{changeSpec}
	for _, schema := range repository.Schemas() {
		all = append(all, spec{Schema: schema, own: ownIndexes[schema.Name]})
	}
	return all
}

// storedName is MongoDB's name for a field of a schema.
func storedName(field string) string {
	if field == "id" {
		return "_id"
	}
	return field
}

// index is one index, with options as createIndexes takes them.
type index struct {
	keys, options bson.D
}

// on is an ascending index.
func on(fields ...string) index {
	var ix index
	for _, field := range fields {
		ix.keys = append(ix.keys, bson.E{Key: field, Value: 1})
	}
	return ix.with("name", strings.Join(fields, "__"))
}

// inTenant is an ascending index within each tenant.
func inTenant(fields ...string) index { return on(append([]string{"tenant_id"}, fields...)...) }

func (ix index) with(option string, value any) index {
	ix.options = append(slices.Clip(ix.options), bson.E{Key: option, Value: value})
	return ix
}

func (ix index) unique() index { return ix.with("unique", true) }

// wherePresent leaves out documents without the last field. The filter is
// $exists because an equality query does not use an index filtered by $type.
func (ix index) wherePresent() index {
	last := ix.keys[len(ix.keys)-1].Key
	return ix.with("partialFilterExpression", bson.D{{Key: last, Value: bson.D{{Key: "$exists", Value: true}}}})
}

func indexOf(declared repository.Index) index {
	var fields []string
	for _, field := range declared.Fields {
		fields = append(fields, storedName(field))
	}
	ix := on(fields...)
	if declared.Unique {
		ix = ix.unique()
	}
	if declared.Partial {
		ix = ix.wherePresent()
	}
	return ix
}

// definitions are all of the collection's indexes, as createIndexes takes them.
func (s spec) definitions() []bson.D {
	var indexes []index
	for _, declared := range s.Indexes {
		indexes = append(indexes, indexOf(declared))
	}
	indexes = append(indexes, s.own...)
	if s.Watched {
		indexes = append(indexes, on("unlogged").wherePresent())
	}
	if s.Expiring {
		// Lifetimes are in the documents, so changing a setting never changes an index.
		indexes = append(indexes, on("expires_at").with("expireAfterSeconds", 0))
	}
	if len(indexes) == 0 {
		// createIndexes takes no empty list, and every query names a tenant.
		indexes = append(indexes, inTenant())
	}
	var definitions []bson.D
	for _, ix := range indexes {
		definitions = append(definitions, append(bson.D{{Key: "key", Value: ix.keys}}, ix.options...))
	}
	return definitions
}
