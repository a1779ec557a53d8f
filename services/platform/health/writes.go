// Package health knows whether the store takes writes.
package health

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"authcenter/models"
)

const (
	// InspectInterval leaves room for several looks within the second in which a replaced store is to be noticed.
	InspectInterval = 250 * time.Millisecond
	// ProbeInterval is the time between two writes.
	ProbeInterval = time.Second
	// stallTime is far more than a write takes on a busy machine, and less than a request may wait.
	stallTime = 10 * time.Second
	// answerTime lets a store that keeps to its deadline give its own account of the stall.
	answerTime = time.Second
)

var errStalled = errors.New("the store has not finished a write for " + stallTime.String())

// Writes remembers how the last probe went, so that asking costs nothing.
type Writes struct {
	write func(context.Context) error
	// pending is a write that has not returned. Only Probe uses it.
	pending chan error
	failure atomic.Pointer[error]
}

// NewWrites starts out well, since opening a store writes to it.
func NewWrites(write func(context.Context) error) *Writes { return &Writes{write: write} }

// Probe returns in time even if the write does not, as on a disk that hangs. It then waits for that write again at the next call.
func (w *Writes) Probe(ctx context.Context) (err error) {
	if w.pending == nil {
		result := make(chan error, 1)
		w.pending = result
		go func() {
			ctx, cancel := context.WithTimeout(ctx, stallTime)
			defer cancel()
			result <- w.write(ctx)
		}()
	}
	select {
	case err = <-w.pending:
		w.pending = nil
	case <-time.After(stallTime + answerTime):
		err = models.Outage(errStalled)
	case <-ctx.Done():
		return ctx.Err()
	}
	w.failure.Store(&err)
	return err
}

// Failure is that of the last probe, or nil.
func (w *Writes) Failure() error {
	if failure := w.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}
