package app

import (
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheHeapGetsRoomOnlyUnderLoad(t *testing.T) {
	const megabyte = 1 << 20
	assert.Equal(t, 25, paceFor(16*megabyte, 50_000), "idle")
	assert.Equal(t, 400, paceFor(16*megabyte, 30*megabyte), "busy")
	assert.Equal(t, 50, paceFor(400*megabyte, 30*megabyte), "busy, with much cached")
}

func TestProcessorsAreLentOnlyWhileHashingFillsThem(t *testing.T) {
	runtime.SetDefaultGOMAXPROCS()
	cores, hashing := runtime.GOMAXPROCS(0), 0
	step := processorLender(func() int { return hashing })
	for _, turn := range [][2]int{{cores - 1, cores}, {cores, 2 * cores}, {cores, 2 * cores}, {0, cores}} {
		hashing = turn[0]
		step()
		assert.Equal(t, turn[1], runtime.GOMAXPROCS(0))
	}
}
