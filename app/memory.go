package app

import (
	"context"
	"os"
	"runtime/debug"
	"runtime/metrics"
	"time"
)

// garbageRoom is the least that the heap may grow by between collections. By default that is
// the size of what is live; with a few tens of megabytes cached, collecting then takes a fifth of the time.
const garbageRoom = 64 << 20

// PaceCollector tunes the process's garbage collector until ctx ends, unless GOGC or GOMEMLIMIT does.
// An idle server makes too little garbage to use the room.
func PaceCollector(ctx context.Context) {
	// Start-up leaves garbage that an idle server would otherwise keep for minutes.
	debug.FreeOSMemory()
	if os.Getenv("GOGC") != "" || os.Getenv("GOMEMLIMIT") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	for ticks, pace := time.Tick(250*time.Millisecond), 0; ; {
		metrics.Read(live)
		// Setting it stops the world for a moment, so it moves in steps.
		if wanted := 25 * max(2, 4*garbageRoom/max(int(live[0].Value.Uint64()), 8<<20)); wanted != pace { //nolint:gosec // a heap fits in an int
			pace = wanted
			debug.SetGCPercent(pace)
		}
		select {
		case <-ticks:
		case <-ctx.Done():
			return
		}
	}
}
