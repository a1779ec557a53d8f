package sqlite

import (
	"slices"
	"strings"
)

// clause is a WHERE condition. Its text is always ours; values go in args.
type clause struct {
	sql  string
	args []any
}

func where(sql string, args ...any) clause { return clause{sql, args} }

func (c clause) and(sql string, args ...any) clause {
	return clause{c.sql + " AND " + sql, slices.Concat(c.args, args)}
}

// narrow adds a condition on one value unless that value is empty.
func narrow[V ~string](c clause, sql string, value V) clause {
	if value == "" {
		return c
	}
	return c.and(sql, string(value))
}

// placeholders is "?, ?, ?" for n values.
func placeholders(n int) string { return strings.TrimPrefix(strings.Repeat(", ?", n), ", ") }
