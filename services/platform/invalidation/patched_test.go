package invalidation_test

import (
	"context"
	"errors"
	"maps"
	"testing"
	"time"

	"github.com/sirupsen/logrus"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/services/platform/invalidation"
)

// shelf is a store of numbers, and a Patched copy of it.
type shelf struct {
	*invalidation.Patched[map[models.ID]int]
	stored      map[models.ID]int
	loads       int
	duringPatch func() error
}

func newShelf() *shelf {
	s := &shelf{stored: map[models.ID]int{}, duringPatch: func() error { return nil }}
	load := func(context.Context, models.ID) (map[models.ID]int, error) {
		s.loads++
		return maps.Clone(s.stored), nil
	}
	patch := func(_ context.Context, _ models.ID, old map[models.ID]int, changed []models.Change) (map[models.ID]int, error) {
		next := maps.Clone(old)
		for _, change := range changed {
			next[change.TargetID] = s.stored[change.TargetID]
		}
		during := s.duringPatch
		s.duringPatch = func() error { return nil }
		return next, during()
	}
	s.Patched = invalidation.NewPatched(invalidation.NewLog(invalidation.Deps{MaxStaleness: time.Minute, Log: logrus.New()}), 10, load, patch, models.RoleChanged)
	return s
}

func (s *shelf) write(id models.ID) {
	s.stored[id]++
	s.Forget(models.Change{TenantID: models.SystemTenant, TargetID: id})
}

func TestAPatchedValueMissesNoChange(t *testing.T) {
	for name, c := range map[string]struct {
		happen func(*testing.T, *shelf)
		loads  int
	}{
		"one change is read alone": {func(_ *testing.T, s *shelf) { s.write("a") }, 1},
		"a change during a patch is read next": {func(t *testing.T, s *shelf) {
			s.write("a")
			s.duringPatch = func() error { s.write("a"); return nil }
			_, err := s.Get(t.Context(), models.SystemTenant)
			require.NoError(t, err)
		}, 1},
		"a patch that failed is made again": {func(t *testing.T, s *shelf) {
			s.write("a")
			s.duringPatch = func() error { return errors.New("the store is down") }
			_, err := s.Get(t.Context(), models.SystemTenant)
			require.Error(t, err)
		}, 1},
		"many changes are read at once": {func(_ *testing.T, s *shelf) {
			for range 200 {
				s.write(models.NewID())
			}
		}, 2},
		"forgetting all reads all": {func(_ *testing.T, s *shelf) { s.stored["a"]++; s.ForgetAll() }, 2},
	} {
		t.Run(name, func(t *testing.T) {
			s := newShelf()
			_, err := s.Get(t.Context(), models.SystemTenant)
			require.NoError(t, err)
			c.happen(t, s)
			for range 2 {
				value, err := s.Get(t.Context(), models.SystemTenant)
				require.NoError(t, err)
				assert.Equal(t, s.stored, value)
			}
			assert.Equal(t, c.loads, s.loads)
		})
	}
}
