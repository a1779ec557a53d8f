package sqlite

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"time"
)

// fieldReader gives the value that a top-level field of a document has in its column.
// What JSON leaves out is NULL, as it is missing on MongoDB. It panics, as the
// program starts, if a schema names a field that its type lacks.
func fieldReader[T any](name string) func(*T) any {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[T]()) {
		tag := strings.Split(field.Tag.Get("json"), ",")
		if tag[0] != name {
			continue
		}
		omitted := slices.Contains(tag[1:], "omitempty") || slices.Contains(tag[1:], "omitzero")
		return func(doc *T) any {
			value := reflect.ValueOf(doc).Elem().FieldByIndex(field.Index)
			if value.IsZero() && (omitted || value.Kind() == reflect.Pointer) {
				return nil
			}
			plain := reflect.Indirect(value).Interface()
			if at, ok := plain.(time.Time); ok {
				return at.UnixMilli()
			}
			return plain
		}
	}
	panic(fmt.Sprintf("%s has no field with the json name %s", reflect.TypeFor[T](), name))
}
