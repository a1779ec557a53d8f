package datasync

import (
	"context"
	"errors"
	"reflect"

	"authcenter/models"
	"authcenter/repository"
)

// Converge copies what it reads until that has not changed meanwhile. So of two
// jobs that race, the one that ends last copies the latest state.
func Converge[V any](read func() (V, error), copyOut func(V) error) error {
	for copied := (*V)(nil); ; {
		current, err := read()
		if err != nil || copied != nil && reflect.DeepEqual(*copied, current) {
			return err
		}
		if err := copyOut(current); err != nil {
			return err
		}
		copied = &current
	}
}

// OrNil takes a missing document as nil.
func OrNil[T any](doc *T, err error) (*T, error) { return doc, UnlessMissing(err) }

// UnlessMissing drops NotFound.
func UnlessMissing(err error) error {
	if errors.Is(err, models.NotFound) {
		return nil
	}
	return err
}

// Remembered gives nil for a document that does not exist.
type Remembered[T any] func(context.Context, models.ID) (*T, error)

// maxRemembered bounds the memory of a walk over a large tenant.
const maxRemembered = 10_000

// Remember reads each document of a tenant once.
func Remember[T any](docs repository.Entities[T], tenant models.ID) Remembered[T] {
	known := map[models.ID]*T{}
	return func(ctx context.Context, id models.ID) (*T, error) {
		if doc, read := known[id]; read || id == "" {
			return doc, nil
		}
		if len(known) == maxRemembered {
			clear(known)
		}
		doc, err := OrNil(docs.Get(ctx, tenant, id))
		if err == nil {
			known[id] = doc
		}
		return doc, err
	}
}
