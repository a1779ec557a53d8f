package repository

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// FormatVersion is the layout of stored data that this program reads and writes.
// Changes within it are Steps. Raising it takes a migration in each backend.
const FormatVersion = 2

// Format is what a store or a backup says of its data.
type Format struct {
	Version int
	// Begun names the steps that may have touched the data, and Finished those that ran to their end.
	Begun, Finished []string
}

// ErrNewerFormat means that a newer program has written the store.
var ErrNewerFormat = errors.New("run a newer AuthCenter")

// Check refuses data that a program with this version and these steps would misread.
func (f Format) Check(version int, known []Step) error {
	if f.Version > version {
		return fmt.Errorf("the store has format version %d, but this program knows only up to %d: %w; nothing was changed", f.Version, version, ErrNewerFormat)
	}
	if name, found := UnknownStep(f.Begun, known); found {
		return fmt.Errorf("the store has had the migration step %q, which this program does not know: %w; nothing was changed", name, ErrNewerFormat)
	}
	return nil
}

// UnknownStep finds a name that none of the known steps has.
func UnknownStep(names []string, known []Step) (name string, found bool) {
	ours := StepNames(known)
	if i := slices.IndexFunc(names, func(name string) bool { return !slices.Contains(ours, name) }); i >= 0 {
		return names[i], true
	}
	return "", false
}

const (
	formatInterval = 250 * time.Millisecond
	// NoticeTime is ample for a running instance to see that the format has changed.
	NoticeTime = 6 * formatInterval
)

// MonitorFormat calls check until it fails with ErrNewerFormat, which it passes to
// superseded, or until stop is called. It waits out any other failure.
func MonitorFormat(check func(context.Context) error, superseded func(error)) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		for pause(ctx, formatInterval) == nil {
			if err := check(ctx); errors.Is(err, ErrNewerFormat) {
				superseded(err)
				return
			}
		}
	}()
	return func() {
		cancel()
		<-ended
	}
}

func pause(ctx context.Context, length time.Duration) error {
	select {
	case <-time.After(length):
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
