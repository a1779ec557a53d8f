package app

import (
	"context"
	"sync"
	"time"
)

// Start begins a server's background work, which runs until Close.
func (a *App) Start(ctx context.Context) error {
	for _, step := range []func(context.Context) error{a.startPlatform, a.startAccess, a.startTokens, a.startOperations, a.startMetrics} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	a.workers.start(a.Jobs.Run)
	return nil
}

// every repeats a task. It logs when the task begins to fail and when it recovers, not each failure.
func (a *App) every(interval time.Duration, name string, task func(context.Context) error) {
	a.workers.start(func(ctx context.Context) {
		ticks := time.NewTicker(interval)
		defer ticks.Stop()
		for failing := false; ; {
			select {
			case <-ctx.Done():
				return
			case <-ticks.C:
			}
			err := task(ctx)
			if err != nil && !failing && ctx.Err() == nil {
				a.Log.WithError(err).Error(name + " fails")
			} else if err == nil && failing {
				a.Log.Info(name + " works again")
			}
			failing = err != nil
		}
	})
}

// workers are goroutines that stop together. Use it from one goroutine.
type workers struct {
	running sync.WaitGroup
	cancels []context.CancelFunc
}

func (w *workers) start(work func(context.Context)) {
	ctx, cancel := context.WithCancel(context.Background())
	w.cancels = append(w.cancels, cancel)
	w.running.Go(func() { work(ctx) })
}

func (w *workers) stop() {
	for _, cancel := range w.cancels {
		cancel()
	}
	w.running.Wait()
}
