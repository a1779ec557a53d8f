package mongodb

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/event"
)

func TestAReadThatMetANewPrimaryIsMadeAgainOnceThatHasCommitted(t *testing.T) {
	var e elections
	elect := func(term byte) {
		e.observe(&event.ServerDescriptionChangedEvent{NewDescription: event.ServerDescription{ElectionID: bson.ObjectID{11: term}}})
	}
	waits, duringRead := 0, func() {}
	read := func(ctx context.Context) (int, error) {
		return current(ctx, &e, func(context.Context) { waits++ }, func() (int, error) {
			duringRead()
			return waits, nil
		})
	}
	for _, step := range []struct {
		name           string
		before, during byte
		waits          int
	}{
		{"the first primary is no change", 1, 0, 0},
		{"an election during the read", 0, 2, 1},
		{"the same primary again", 2, 0, 1},
		{"an election before the read", 3, 0, 2},
	} {
		elect(step.before)
		duringRead = func() { elect(step.during) }
		readAfter, err := read(t.Context())
		require.NoError(t, err)
		assert.Equal(t, step.waits, readAfter, step.name)
	}

	elect(4)
	gone, cancel := context.WithCancel(t.Context())
	cancel()
	_, err := read(gone)
	assert.Error(t, err, "what was read too early is not returned")
}
