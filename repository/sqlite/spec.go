package sqlite

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"authcenter/repository"
)

// own is what a table has beyond its collection's schema.
type own[T any] struct {
	// columns are computed at every write; values gives them in order. One may stand in for a field of the schema.
	columns []string
	values  func(*T) []any
	// indexes hold comma-separated columns.
	indexes []string
	// extra statements create whatever else the table needs, if it is missing.
	extra []string
	// numbered gives the table a rowid that VACUUM keeps, for other tables to refer to.
	numbered bool
}

// spec describes a table of documents. Every table also has metaColumns and doc.
type spec[T any] struct {
	layout
	// values gives the layout's columns in order.
	values func(*T) []any
}

// layout is what start-up and clean-up need to know of a table.
type layout struct {
	repository.Schema
	// columns are copied out of the document at every write.
	columns []string
	// valuesOf gives the columns of a document as it is stored.
	valuesOf func(encoded []byte) ([]any, error)
	// create makes the table, and the rest its indexes, side tables and triggers.
	create string
	rest   []string
}

var metaColumns = []string{"id", "tenant_id", "created_at", "rev", "unlogged"}

// plain is the table of a collection whose schema says everything.
func plain[T any](of repository.Collection[T]) *spec[T] { return extended(of, own[T]{}) }

// extended is a table with a column for each field of the schema, and more.
func extended[T any](of repository.Collection[T], more own[T]) *spec[T] {
	fields := of.Fields()
	if of.Expiring && !slices.Contains(fields, "expires_at") {
		fields = append(fields, "expires_at")
	}
	s := &spec[T]{layout: layout{Schema: of.Schema, columns: slices.Clone(more.columns)}}
	var readers []func(*T) any
	for _, field := range fields {
		if !slices.Contains(metaColumns, field) && !slices.Contains(s.columns, field) {
			s.columns, readers = append(s.columns, field), append(readers, fieldReader[T](field))
		}
	}
	s.values = func(doc *T) (values []any) {
		if more.values != nil {
			values = more.values(doc)
		}
		for _, read := range readers {
			values = append(values, read(doc))
		}
		return values
	}
	s.valuesOf = func(encoded []byte) ([]any, error) {
		doc := new(T)
		err := json.Unmarshal(encoded, doc)
		return s.values(doc), err
	}

	key := "id TEXT NOT NULL PRIMARY KEY"
	if more.numbered {
		key = "number INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE"
	}
	s.create = fmt.Sprintf("CREATE TABLE IF NOT EXISTS %s (%s)", s.Name, strings.Join(slices.Concat(
		[]string{key, "tenant_id TEXT NOT NULL", "created_at INTEGER NOT NULL", "rev INTEGER NOT NULL", "unlogged INTEGER"},
		s.columns, []string{"doc TEXT NOT NULL"},
	), ", "))
	s.rest = append(s.indexStatements(more.indexes), more.extra...)
	return s
}

func (l layout) indexStatements(own []string) (statements []string) {
	add := func(kind, columns, filter string) {
		name := l.Name + "__" + strings.ReplaceAll(columns, ", ", "__")
		statements = append(statements, fmt.Sprintf("CREATE %s IF NOT EXISTS %s ON %s (%s)%s", kind, name, l.Name, columns, filter))
	}
	for _, index := range l.Indexes {
		kind := "INDEX"
		if index.Unique {
			// NULLs never collide, so a partial one needs no filter.
			kind = "UNIQUE INDEX"
		}
		add(kind, strings.Join(index.Fields, ", "), "")
	}
	for _, columns := range own {
		add("INDEX", columns, "")
	}
	if l.Watched {
		add("INDEX", "unlogged", " WHERE unlogged IS NOT NULL")
	}
	if l.Expiring {
		add("INDEX", "expires_at", "")
	}
	return statements
}
