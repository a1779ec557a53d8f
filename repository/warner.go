package repository

import (
	"fmt"
	"time"
)

const (
	firstWarning = 5 * time.Second
	nextWarning  = 30 * time.Second
)

// Warner tells the operator how a start is going. A nil one is silent.
type Warner func(message string)

// Warnf passes on one message.
func (w Warner) Warnf(format string, args ...any) {
	if w != nil {
		w(fmt.Sprintf(format, args...))
	}
}

// While runs work, and says what it is doing for as long as that is slow.
func (w Warner) While(doing string, work func() error) error {
	began, done, silent := time.Now(), make(chan struct{}), make(chan struct{})
	go func() {
		defer close(silent)
		for wait := firstWarning; ; wait = nextWarning {
			select {
			case <-time.After(wait):
				w.Warnf("still %s after %s", doing, time.Since(began).Round(time.Second))
			case <-done:
				return
			}
		}
	}()
	defer func() {
		close(done)
		<-silent
	}()
	return work()
}
