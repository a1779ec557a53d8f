package budget

import (
	"context"
	"time"

	"authcenter/models"
)

const (
	// freeTime is how long work in slices runs before it needs a turn. Most batches end within it.
	freeTime  = 10 * time.Millisecond
	sliceTime = 100 * time.Millisecond
)

// Slices is short work whose cost shows only as it goes. It takes a new turn every so often, which lets others in.
type Slices struct {
	budget  *Budget
	tenant  models.ID
	until   time.Time
	release func()
}

// InSlices begins such work. The caller ends it.
func (b *Budget) InSlices(tenant models.ID) *Slices {
	return &Slices{budget: b, tenant: tenant, until: time.Now().Add(freeTime)}
}

// Continue is called before each step. It fails once ctx has ended, or if no turn comes.
func (s *Slices) Continue(ctx context.Context) (err error) {
	if time.Now().Before(s.until) {
		return nil
	}
	s.End()
	s.release, err = s.budget.Take(ctx, s.tenant, Cost{Lane: Short})
	s.until = time.Now().Add(sliceTime)
	return err
}

// End gives up the turn, if there is one.
func (s *Slices) End() {
	if s.release != nil {
		s.release()
		s.release = nil
	}
}
