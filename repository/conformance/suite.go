// Package conformance is the contract that both stores pass. Every Test method
// of Suite, in any file, runs on an empty store of each kind.
package conformance

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"github.com/stretchr/testify/suite"

	"authcenter/models"
	"authcenter/repository"
)

// Suite is the contract.
type Suite struct {
	suite.Suite
	// Open opens an empty store.
	Open func(t *testing.T, clock models.Clock) *repository.Store

	store *repository.Store
	ctx   context.Context
	// tenant is the one under test; other must never see its documents.
	tenant, other models.ID
	// The clock stands still unless advanced, so ties in time are the rule.
	millis atomic.Int64
}

// SetupTest gives each case a store of its own.
func (s *Suite) SetupTest() {
	// Ahead of real time, so that MongoDB's TTL monitor removes nothing by itself.
	s.millis.Store(time.Now().Add(time.Hour).UnixMilli())
	s.store, s.ctx = s.Open(s.T(), s.now), s.T().Context()
	s.tenant, s.other = models.NewID(), models.NewID()
}

// TearDownTest closes the store.
func (s *Suite) TearDownTest() { s.Require().NoError(s.store.Close(context.Background())) }

func (s *Suite) now() time.Time { return time.UnixMilli(s.millis.Load()).UTC() }

func (s *Suite) advance(by time.Duration) { s.millis.Add(by.Milliseconds()) }

func (s *Suite) meta() models.Meta { return models.Meta{TenantID: s.tenant} }

// must unwraps a result that has to be there; the suite reports the panic as a failure.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// errOf drops the result.
func errOf[T any](_ T, err error) error { return err }

var firstPage = repository.ListQuery{Page: 1, PageSize: 200}

// winners makes n calls at once and counts the successes. The rest must fail with loss.
func (s *Suite) winners(n int, loss error, call func(i int) error) int {
	var won atomic.Int64
	var calls sync.WaitGroup
	start := make(chan struct{})
	for i := range n {
		calls.Go(func() {
			<-start
			if err := call(i); err == nil {
				won.Add(1)
			} else {
				s.ErrorIs(err, loss)
			}
		})
	}
	close(start)
	calls.Wait()
	return int(won.Load())
}

// conflictOn demands a Conflict that names a field.
func (s *Suite) conflictOn(field string, err error) {
	s.T().Helper()
	s.Require().ErrorIs(err, models.Conflict)
	conflict, _ := errors.AsType[*models.Error](err)
	s.Equal(field, conflict.Fields[0].Field)
}

var errRefused = errors.New("refused by the change")

// checkEntities holds one entity to repository.Entities. doc should have every
// field set, and change must alter one.
func checkEntities[T any, P models.Entity[T]](s *Suite, docs repository.Entities[T], doc *T, change func(*T)) {
	s.T().Helper()
	s.Require().NoError(docs.Create(s.ctx, doc))
	meta := *P(doc).Base()
	tenant, id := meta.TenantID, meta.ID
	s.True(id.Valid())
	s.Equal(s.now(), meta.CreatedAt)
	// A store may read a nil list back as an empty one.
	same := func(want *T, message string) {
		s.T().Helper()
		s.Empty(gocmp.Diff(want, must(docs.Get(s.ctx, tenant, id)), cmpopts.EquateEmpty()), message)
	}
	same(doc, "every field reads back")
	apply := func(doc *T) error {
		change(doc)
		return nil
	}

	s.ErrorIs(errOf(docs.Get(s.ctx, s.other, id)), models.NotFound)
	s.ErrorIs(errOf(docs.Update(s.ctx, s.other, id, apply)), models.NotFound)
	s.ErrorIs(docs.Delete(s.ctx, s.other, id), models.NotFound)
	for _, malformed := range []models.ID{"", "not an id"} {
		s.ErrorIs(errOf(docs.Get(s.ctx, tenant, malformed)), models.NotFound)
		s.ErrorIs(errOf(docs.Get(s.ctx, malformed, id)), models.NotFound)
	}
	s.ErrorIs(errOf(docs.Update(s.ctx, tenant, id, func(doc *T) error {
		change(doc)
		return errRefused
	})), errRefused)
	same(doc, "nothing was written so far")

	s.advance(time.Millisecond)
	updated := must(docs.Update(s.ctx, tenant, id, apply))
	same(updated, "the update reads back")
	s.Equal(models.Meta{ID: id, TenantID: tenant, CreatedAt: meta.CreatedAt, UpdatedAt: s.now(), Rev: meta.Rev + 1}, *P(updated).Base())

	s.Equal(1, s.winners(10, models.NotFound, func(int) error { return docs.Delete(s.ctx, tenant, id) }))
	s.ErrorIs(errOf(docs.Get(s.ctx, tenant, id)), models.NotFound)
	s.Error(docs.Create(s.ctx, new(T)), "a document needs a tenant")
}

func idsOf[T any, P models.Entity[T]](docs []*T) []models.ID {
	ids := []models.ID{}
	for _, doc := range docs {
		ids = append(ids, P(doc).Base().ID)
	}
	return ids
}
