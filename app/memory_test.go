package app

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheHeapGetsRoomOnlyUnderLoad(t *testing.T) {
	const megabyte = 1 << 20
	assert.Equal(t, 25, paceFor(16*megabyte, 50_000), "idle")
	assert.Equal(t, 400, paceFor(16*megabyte, 30*megabyte), "busy")
	assert.Equal(t, 50, paceFor(400*megabyte, 30*megabyte), "busy, with much cached")
}
