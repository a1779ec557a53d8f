//go:build faults

package faults_test

import (
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"

	"authcenter/tests/harness"
	"authcenter/tests/mongotest"
)

// limitFiles makes every write of a process beyond an offset fail, as on a full disk, and needs no privilege.
func limitFiles(t *testing.T, pid int, offset uint64) {
	require.NoError(t, unix.Prlimit(pid, unix.RLIMIT_FSIZE, &unix.Rlimit{Cur: offset, Max: unix.RLIM_INFINITY}, nil))
}

func TestAFullDiskUnderTheEmbeddedStore(t *testing.T) {
	t.Parallel()
	store := prepared(harness.Embedded(t))
	store.Base["jwt.refresh_grace"] = patientGrace
	server := store.Serve(nil)
	l := newLedger(server, "acme")
	// The limits stop the log at its first byte, in the middle of a page, and once it has grown.
	for _, limit := range []uint64{0, 300_001, 1 << 20, 2_500_000}[:rounds(2, 4)] {
		work := l.start(t, server)
		work.awaitProgress()
		limitFiles(t, server.PID(), limit)
		await(t, "writes are refused", func() bool { return work.refused() >= 5 })
		if limit == 0 {
			awaitReadiness(t, server, http.StatusServiceUnavailable)
		}
		server.Post("/auth/verify", l.question(l.admin)).Is(http.StatusOK)
		server.As(l.admin).Get("/users").Is(http.StatusOK)
		limitFiles(t, server.PID(), unix.RLIM_INFINITY)
		work.awaitProgress()
		work.stop()
		awaitReadiness(t, server, http.StatusOK)
		t.Logf("full at %d bytes: %s", limit, work)
	}
	assert.Contains(t, server.Log.String(), "disk I/O error")

	// The machine is restarted while its disk is full.
	work := l.start(t, server)
	limitFiles(t, server.PID(), 0)
	await(t, "writes are refused", func() bool { return work.refused() > 0 })
	require.Error(t, server.Signal(os.Kill))
	work.stop()
	checkStore(t, store, store.Serve(nil), l)
	checkFile(t, store)
}

func TestAFullDiskUnderMongoDB(t *testing.T) {
	withRoomFor(t, 1)
	database := mongotest.StartAlone(t)
	store := onServer(t, database.URI())
	server := store.Serve(nil)
	l := newLedger(server, "acme")
	work := l.start(t, server)
	work.awaitProgress()
	// MongoDB ends itself when it cannot write its journal.
	limitFiles(t, database.PID(), 0)
	await(t, "writes are refused", func() bool { return work.refused() > 0 })
	database.Restart()
	work.awaitProgress()
	work.stop()
	t.Log(work)
	checkStore(t, store, server, l)

	// A backup that does not fit leaves the one before it.
	folder := t.TempDir()
	file := filepath.Join(folder, "backup")
	require.NoError(t, os.WriteFile(file, []byte("the last backup"), 0o600))
	backup := store.Command(nil, "backup", file)
	cramped := exec.Command("sh", append([]string{"-c", `ulimit -f 4 && exec "$@"`, "sh"}, backup.Args...)...)
	cramped.Dir, cramped.Env = backup.Dir, backup.Env
	output, err := cramped.CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(output), "file too large")
	kept, err := os.ReadFile(file)
	require.NoError(t, err)
	assert.Equal(t, "the last backup", string(kept))
	files, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Len(t, files, 1)
}
