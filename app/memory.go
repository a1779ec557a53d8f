package app

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

const (
	paceInterval = 250 * time.Millisecond
	// garbageRoom is what a busy server's heap may grow by between collections. Go's default is the
	// size of what is live; with a few tens of megabytes cached, collecting then takes a fifth of the time.
	garbageRoom = 64 << 20
	// A server is busy if it would fill that room within this many intervals.
	busyIntervals = 8
	// Changing the pace stops the world for a moment, so it moves in steps of this many percent.
	paceStep = 25
)

// PaceCollector gives back what start-up used, and then tunes the process's garbage
// collector to the load until ctx ends, unless GOGC or GOMEMLIMIT is set.
func PaceCollector(ctx context.Context) {
	debug.FreeOSMemory()
	releaseProgramPages()
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(samples)
	for ticks, pace := time.Tick(paceInterval), 0; ; {
		before := samples[1].Value.Uint64()
		select {
		case <-ticks:
		case <-ctx.Done():
			return
		}
		metrics.Read(samples)
		if wanted := paceFor(samples[0].Value.Uint64(), samples[1].Value.Uint64()-before); wanted != pace {
			pace = wanted
			debug.SetGCPercent(pace)
		}
	}
}

// paceFor is the GOGC for a live heap, given what was allocated in the last interval.
func paceFor(live, allocated uint64) int {
	room := min(allocated*busyIntervals, max(garbageRoom, live/2))
	return paceStep * int(max(1, 100*room/max(live, 8<<20)/paceStep)) //nolint:gosec // at most 32
}
