package app

import (
	"context"
	"os"
	"runtime"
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

// TuneRuntime gives back what start-up used, and then fits the process's collector and
// scheduler to the load until ctx ends. What the environment sets is left alone.
func (a *App) TuneRuntime(ctx context.Context) {
	debug.FreeOSMemory()
	var steps []func()
	if os.Getenv("GOGC") == "" && os.Getenv("GOMEMLIMIT") == "" {
		steps = append(steps, collectorPacer())
	}
	if os.Getenv("GOMAXPROCS") == "" {
		steps = append(steps, processorLender(a.Hasher.Hashing))
	}
	for ticks := time.Tick(paceInterval); ; {
		select {
		case <-ticks:
		case <-ctx.Done():
			return
		}
		for _, step := range steps {
			step()
		}
	}
}

// processorLender doubles the runtime's processors while hashing fills them all. The runtime would look at the
// network only every 10 ms and let each hash run as long; the kernel switches to a thread that wakes at once.
func processorLender(hashing func() int) func() {
	cores, lent := runtime.GOMAXPROCS(0), false
	return func() {
		switch full := hashing() >= cores; {
		case full && !lent:
			lent = true
			runtime.GOMAXPROCS(2 * cores)
		case !full && lent:
			lent = false
			runtime.SetDefaultGOMAXPROCS()
		}
	}
}

func collectorPacer() func() {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(samples)
	pace := 0
	return func() {
		before := samples[1].Value.Uint64()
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
