package mongodb

import (
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
)

// spec describes a collection. Start-up and the init script both build from it.
type spec struct {
	name string
	// noun is what errors call one document.
	noun string
	// watched collections are kept in memory by instances; their name is a models.ChangeKind.
	watched bool
	// expiring collections have expires_at, which every read checks.
	expiring bool
	indexes  []index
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

// definitions are all of the collection's indexes, as createIndexes takes them.
func (s *spec) definitions() []bson.D {
	indexes := slices.Clone(s.indexes)
	if s.watched {
		indexes = append(indexes, on("unlogged").wherePresent())
	}
	if s.expiring {
		// Lifetimes are in the documents, so changing a setting never changes an index.
		indexes = append(indexes, on("expires_at").with("expireAfterSeconds", 0))
	}
	var definitions []bson.D
	for _, ix := range indexes {
		definitions = append(definitions, append(bson.D{{Key: "key", Value: ix.keys}}, ix.options...))
	}
	return definitions
}
