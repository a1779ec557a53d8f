package cli_test

import (
	"io"
	"os"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"authcenter/tests/harness"
)

func TestCheckpointsGoToACollectorAndNotToATerminal(t *testing.T) {
	t.Parallel()
	store := harness.Embedded(t)
	store.Start().Stop()
	piped, err := store.Run(nil, "admin", "reset-password")
	require.NoError(t, err, piped)
	assert.Contains(t, piped, "audit checkpoint")

	screen, err := os.OpenFile("/dev/ptmx", os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	defer func() { _ = screen.Close() }()
	require.NoError(t, unix.IoctlSetPointerInt(int(screen.Fd()), unix.TIOCSPTLCK, 0))
	number, err := unix.IoctlGetInt(int(screen.Fd()), unix.TIOCGPTN)
	require.NoError(t, err)
	terminal, err := os.OpenFile("/dev/pts/"+strconv.Itoa(number), os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	reset := store.Command(nil, "admin", "reset-password")
	reset.Stdout, reset.Stderr = terminal, terminal
	require.NoError(t, reset.Run())
	require.NoError(t, terminal.Close())
	shown, _ := io.ReadAll(screen) // A terminal that has closed ends in an error.
	assert.Regexp(t, `^Reset the password of admin.*\n  password: \S+\s+$`, string(shown))
}
