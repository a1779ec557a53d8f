package grace_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/internal/grace"
)

func TestThePeriodBeginsWhenItsParentEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		parent, end := context.WithTimeout(t.Context(), time.Hour)
		defer end()
		ctx, cancel := grace.Period(parent, time.Minute)
		defer cancel()
		began := time.Now()
		<-ctx.Done()
		assert.Equal(t, time.Hour+time.Minute, time.Since(began))
	})
}
