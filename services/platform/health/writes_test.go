package health

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
)

func TestASlowWriteIsNoFailureAndOneThatHangsIs(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		takes, begun := 9*time.Second, 0
		writes := NewWrites(func(context.Context) error {
			begun++
			time.Sleep(takes)
			return nil
		})
		require.NoError(t, writes.Probe(t.Context()))
		require.NoError(t, writes.Failure())

		takes = 25 * time.Second
		for range 2 {
			require.ErrorIs(t, writes.Probe(t.Context()), errStalled)
			require.ErrorIs(t, writes.Failure(), models.Unavailable)
		}
		require.NoError(t, writes.Probe(t.Context()))
		require.NoError(t, writes.Failure())
		assert.Equal(t, 2, begun, "writes do not pile up behind one that hangs")
	})
}
