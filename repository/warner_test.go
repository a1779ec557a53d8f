package repository

import (
	"errors"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestSlowWorkIsNamedUntilItEnds(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var said []string
		warn, failure := Warner(func(message string) { said = append(said, message) }), errors.New("failed")
		for _, length := range []time.Duration{time.Second, time.Minute} {
			assert.Equal(t, failure, warn.While("waiting", func() error {
				time.Sleep(length)
				return failure
			}))
		}
		assert.Equal(t, []string{"still waiting after 5s", "still waiting after 35s"}, said)
	})
}
