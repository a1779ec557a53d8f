package middleware

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestALazyDeadlineBehavesAsARealOne(t *testing.T) {
	late := &lazyDeadline{Context: t.Context(), at: time.Now().Add(time.Millisecond)}
	derived, cancel := context.WithCancel(late)
	defer cancel()
	<-derived.Done()
	assert.ErrorIs(t, derived.Err(), context.DeadlineExceeded)

	released := &lazyDeadline{Context: t.Context(), at: time.Now().Add(time.Hour)}
	released.release()
	assert.ErrorIs(t, released.Err(), context.Canceled, "also when first asked afterwards")
}

func TestTheAccessLogHasTheTimeOfTheMainLog(t *testing.T) {
	for _, zone := range []*time.Location{time.UTC, time.FixedZone("", 8*3600)} {
		at := time.Date(2026, 3, 4, 5, 6, 7, 89_999_999, zone)
		assert.Equal(t, "x"+at.Format(LogTimeLayout), string(appendTime([]byte("x"), at)))
	}
}
