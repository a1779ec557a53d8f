// Package bounded is a concurrent map that evicts what is least used.
//
// It keeps otter behind a plain interface. Go compiles a generic type again in every
// package that can see it, and otter's is large enough to add minutes to a build.
package bounded

import (
	"math"
	"time"

	"github.com/maypok86/otter/v2"
)

// Key is one or two strings.
type Key [2]string

// Map holds at most a fixed number of values.
type Map interface {
	// Get returns nil for a key that is not there.
	Get(key Key) any
	Set(key Key, value any)
}

type cache struct{ entries *otter.Cache[Key, any] }

// New returns a Map of at most size values.
//
//go:noinline
func New(size int) Map { return cache{otter.Must(&otter.Options[Key, any]{MaximumSize: size})} }

// NewExpiring is New for values that go out of use. Each is dropped a lifetime after it
// was set, so that memory follows what is in use and does not creep up to the bound.
//
//go:noinline
func NewExpiring(size int, lifetime time.Duration) Map {
	return cache{otter.Must(&otter.Options[Key, any]{MaximumSize: size, ExpiryCalculator: otter.ExpiryWriting[Key, any](lifetime)})}
}

// NewTexts is NewExpiring for strings, which are bounded by their length together.
//
//go:noinline
func NewTexts(bytes uint64, lifetime time.Duration) Map {
	return cache{otter.Must(&otter.Options[Key, any]{
		MaximumWeight: bytes, ExpiryCalculator: otter.ExpiryAccessing[Key, any](lifetime),
		Weigher: func(_ Key, text any) uint32 { return uint32(min(len(text.(string)), math.MaxUint32)) }, //nolint:gosec // it is capped
	})}
}

func (c cache) Get(key Key) any {
	value, _ := c.entries.GetIfPresent(key)
	return value
}

func (c cache) Set(key Key, value any) { c.entries.Set(key, value) }
