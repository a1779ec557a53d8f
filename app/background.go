package app

import (
	"context"
	"errors"
	"sync"
	"time"

	"authcenter/repository"
)

// Start begins a server's background work, which runs until Close.
func (a *App) Start(ctx context.Context) error {
	for _, step := range []func(context.Context) error{a.startPlatform, a.startAccess, a.startTokens, a.startOperations, a.startMetrics} {
		if err := warnerOf(a.Log).While("waiting for the store, to begin the background work", func() error { return step(ctx) }); err != nil {
			return err
		}
	}
	a.workers.start(a.Jobs.Run)
	return nil
}

// every repeats a task. It logs when the task begins to fail, once a minute while it does, and when it recovers.
// A store that was replaced says what it is waiting for, so that is logged whenever it changes.
func (a *App) every(interval time.Duration, name string, task func(context.Context) error) {
	a.workers.start(func(ctx context.Context) {
		ticks := time.NewTicker(interval)
		defer ticks.Stop()
		var last error
		var loggedAt time.Time
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticks.C:
			}
			err := task(ctx)
			news := last == nil || time.Since(loggedAt) > time.Minute || errors.Is(err, repository.ErrReplaced) && err.Error() != last.Error()
			if err != nil && news && ctx.Err() == nil {
				a.Log.WithError(err).Error(name + " fails")
				loggedAt = time.Now()
			} else if err == nil && last != nil {
				a.Log.Info(name + " works again")
			}
			last = err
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
