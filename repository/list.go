package repository

import (
	"maps"
	"slices"
	"strings"

	"authcenter/models"
)

// ListQuery asks for one page of a list.
type ListQuery struct {
	// Page counts from 1.
	Page, PageSize int
	// Q is plain text to look for, in any case or width.
	Q string
	// Sort is a key of the entity's Sorts, with a leading - for descending order.
	Sort string
}

// Offset is the number of items on earlier pages.
func (q ListQuery) Offset() int64 { return int64(q.Page-1) * int64(q.PageSize) }

// Page is one page of a list. Items is never nil.
type Page[T any] struct {
	Items []*T
	Total int64
}

// Sorts are the orders in which an entity can be listed. Ties break by id.
type Sorts struct {
	Default string
	// Fields maps the name that clients use to the stored field.
	Fields map[string]string
}

// Resolve gives the stored field and direction for a requested order.
func (s Sorts) Resolve(requested string) (field string, descending bool, err error) {
	if requested == "" {
		requested = s.Default
	}
	name, descending := strings.CutPrefix(requested, "-")
	field, known := s.Fields[name]
	if !known {
		names := strings.Join(slices.Sorted(maps.Keys(s.Fields)), ", ")
		return "", false, models.InvalidParams.Field("sort", "must be one of %s, with a leading - for descending order", names)
	}
	return field, descending, nil
}
