package repository

import (
	"slices"

	"authcenter/models"
)

// Set is a set of values: those listed if Only is set, and otherwise all but
// those. The zero value holds everything.
type Set[V comparable] struct {
	Only   bool
	Values []V
}

// Only is the set of the given values.
func Only[V comparable](values ...V) Set[V] { return Set[V]{Only: true, Values: values} }

// Except is the set of all but the given values.
func Except[V comparable](values ...V) Set[V] { return Set[V]{Values: values} }

// Has reports whether a value is in the set.
func (s Set[V]) Has(value V) bool { return slices.Contains(s.Values, value) == s.Only }

// Lookup is Has for asking many times.
func (s Set[V]) Lookup() func(V) bool {
	listed := make(map[V]bool, len(s.Values))
	for _, value := range s.Values {
		listed[value] = true
	}
	return func(value V) bool { return listed[value] == s.Only }
}

// Everything reports whether the set leaves nothing out.
func (s Set[V]) Everything() bool { return !s.Only && len(s.Values) == 0 }

func (s Set[V]) same(other Set[V]) bool {
	return s.Only == other.Only && slices.Equal(s.Values, other.Values)
}

// join is the union with a set that does not overlap s.
func (s Set[V]) join(other Set[V]) Set[V] {
	if s.Only && other.Only {
		return Only(slices.Concat(s.Values, other.Values)...)
	}
	if s.Only {
		s, other = other, s
	}
	return Except(slices.DeleteFunc(slices.Clone(s.Values), other.Has)...)
}

// Selection is the documents that are in all four sets. A document with no category has the empty id.
type Selection struct {
	Statuses    Set[models.Status]
	Categories  Set[models.ID]
	Authors     Set[models.ID]
	Departments Set[string]
}

// Visibility is the documents that someone may see: those in any of the
// selections, which must not overlap. The zero value shows nothing.
type Visibility []Selection

// With adds a selection that overlaps no other. It joins those that differ only
// in their statuses, authors or departments, which keeps the store's query short.
func (v Visibility) With(added Selection) Visibility {
	for i, present := range v {
		statuses, authors, departments := present.Statuses.same(added.Statuses), present.Authors.same(added.Authors), present.Departments.same(added.Departments)
		switch {
		case !present.Categories.same(added.Categories):
			continue
		case statuses && authors:
			added.Departments = present.Departments.join(added.Departments)
		case statuses && departments:
			added.Authors = present.Authors.join(added.Authors)
		case authors && departments:
			added.Statuses = present.Statuses.join(added.Statuses)
		default:
			continue
		}
		return slices.Concat(v[:i], v[i+1:]).With(added)
	}
	return append(slices.Clip(v), added)
}
