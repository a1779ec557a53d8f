package repository

import (
	"errors"
	"sync/atomic"
)

// ErrReplaced means that the data is no longer what this process opened.
var ErrReplaced = errors.New("the store was replaced under the running server")

// Gate stops every operation on a store that was replaced. It starts out open.
type Gate struct {
	reason       atomic.Pointer[error]
	replacements atomic.Uint64
}

// Shut takes an ErrReplaced that says more, and returns it.
func (g *Gate) Shut(reason error) error {
	if g.reason.Swap(&reason) == nil {
		g.replacements.Add(1)
	}
	return reason
}

// Reopen is for a store that is whole again.
func (g *Gate) Reopen() { g.reason.Store(nil) }

// Replaced is why the gate is shut, or nil.
func (g *Gate) Replaced() error {
	if reason := g.reason.Load(); reason != nil {
		return *reason
	}
	return nil
}

// Replacements implements Backend.
func (g *Gate) Replacements() uint64 { return g.replacements.Load() }
