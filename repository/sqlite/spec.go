package sqlite

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// spec describes a table of documents. Every table also has id, tenant_id,
// created_at, rev, unlogged and doc.
type spec[T any] struct {
	name string
	// noun is what errors call one document.
	noun string
	// watched tables are kept in memory by instances; their name is a models.ChangeKind.
	watched bool
	// expiresAt, if set, fills an expires_at column that every read checks.
	expiresAt func(*T) time.Time
	// columns are copied out of the document at every write; values gives them in order.
	columns []string
	values  func(*T) []any
	// unique and indexes hold comma-separated columns. NULLs never collide.
	unique, indexes []string
	// extra statements create whatever else the table needs, if it is missing.
	extra []string
}

// layout is what start-up and clean-up need to know of a table.
type layout struct {
	name              string
	watched, expiring bool
	// documents is false for a side table, which triggers keep in step.
	documents bool
	schema    []string
}

func (s *spec[T]) ownColumns() []string {
	if s.expiresAt != nil {
		return append(slices.Clip(s.columns), "expires_at")
	}
	return s.columns
}

func (s *spec[T]) layout() layout {
	columns := slices.Concat([]string{
		"id TEXT NOT NULL PRIMARY KEY", "tenant_id TEXT NOT NULL", "created_at INTEGER NOT NULL", "rev INTEGER NOT NULL", "unlogged INTEGER",
	}, s.ownColumns(), []string{"doc TEXT NOT NULL"})
	schema := []string{fmt.Sprintf("CREATE TABLE IF NOT EXISTS %s (%s)", s.name, strings.Join(columns, ", "))}
	index := func(kind, columns, filter string) {
		name := s.name + "__" + strings.ReplaceAll(columns, ", ", "__")
		schema = append(schema, fmt.Sprintf("CREATE %s IF NOT EXISTS %s ON %s (%s)%s", kind, name, s.name, columns, filter))
	}
	for _, columns := range s.unique {
		index("UNIQUE INDEX", columns, "")
	}
	for _, columns := range s.indexes {
		index("INDEX", columns, "")
	}
	if s.watched {
		index("INDEX", "unlogged", " WHERE unlogged IS NOT NULL")
	}
	if s.expiresAt != nil {
		index("INDEX", "expires_at", "")
	}
	return layout{name: s.name, documents: true, watched: s.watched, expiring: s.expiresAt != nil, schema: append(schema, s.extra...)}
}

// orNull stores an empty value as NULL.
func orNull[V ~string](value V) any {
	if value == "" {
		return nil
	}
	return string(value)
}
