//go:build faults

package faults_test

import (
	"context"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func runTool(t *testing.T, name string, arguments ...string) {
	install := exec.Command(filepath.Join(harness.Root(), "scripts/conda-program.sh"), "mongo-tools", "100.13.0", name)
	install.Stderr = os.Stderr
	path, err := install.Output()
	require.NoError(t, err)
	output, err := exec.Command(strings.TrimSpace(string(path)), arguments...).CombinedOutput()
	require.NoError(t, err, "%s", output)
}

// neverRefused verifies a token until it is stopped, and fails the test at a 401.
func neverRefused(t *testing.T, server *harness.Process, question JSON) (stop func()) {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		for ; ctx.Err() == nil; time.Sleep(pace) {
			status, reply := send(ctx, server, http.MethodPost, "/auth/verify", "", question)
			assert.NotEqual(t, http.StatusUnauthorized, status, reply.Raw)
		}
	})
	t.Cleanup(running.Wait)
	return func() {
		cancel()
		running.Wait()
	}
}

func TestADatabaseThatIsDroppedAndReloadedIsNoticed(t *testing.T) {
	t.Parallel()
	store := prepared(harness.MongoDB(t))
	first := store.Serve(nil)
	l := newLedger(first, "acme")
	work := l.start(t, first)
	work.awaitProgress()
	work.stop()
	awaitJobs(t, first.As(l.admin))
	require.NoError(t, first.Signal(os.Interrupt))
	dump := []string{"--uri=" + store.Base["mongodb.uri"], "--archive=" + filepath.Join(t.TempDir(), "dump")}
	runTool(t, "mongodump", append(dump, "--db="+store.Mongo.Name())...)

	server := store.Serve(nil)
	for _, way := range []struct {
		name    string
		replace func(ghost *harness.Person)
	}{
		{"dropped and then loaded", func(ghost *harness.Person) {
			require.NoError(t, store.Mongo.Drop(t.Context()))
			dropped := time.Now()
			server.Refresh(l.refreshToken).Fails(http.StatusServiceUnavailable, "UNAVAILABLE")
			await(t, "memory is no longer used", func() bool { return server.Verify(ghost.Token, "").Status == http.StatusServiceUnavailable })
			t.Logf("the drop was noticed after %.2f s", time.Since(dropped).Seconds())
			awaitReadiness(t, server, http.StatusServiceUnavailable)
			awaitLog(t, server, "it holds no installation")
			runTool(t, "mongorestore", dump...)
		}},
		{"loaded with --drop", func(*harness.Person) { runTool(t, "mongorestore", append(dump, "--drop")...) }},
	} {
		// An Admin whom the dump lacks. Nothing may be left to write, which would land among the loaded documents.
		admin := server.Admin()
		ghost := admin.NewUser("ghost", "Admin")
		await(t, "the sign-in is recorded", func() bool { return admin.Get("/audit?action=auth.login&actor_id="+ghost.ID).Int("total") == 1 })
		awaitJobs(t, admin.Client)
		server.Verify(ghost.Token, "user:MANAGE").Is(http.StatusOK)
		stop := neverRefused(t, server, JSON{"token": l.admin, "tenant": l.tenant})

		way.replace(ghost)
		loaded := time.Now()
		await(t, "the Admin who no longer exists is refused", func() bool { return server.Verify(ghost.Token, "").Status == http.StatusUnauthorized })
		awaitReadiness(t, server, http.StatusOK)
		t.Logf("%s: serving again %.1f s after the load", way.name, time.Since(loaded).Seconds())
		stop()
	}
	assert.Contains(t, server.Log.String(), "the store was replaced under the running server")
	// The audit log must verify with new events in it.
	l.awaitWrites(t, server)
	checkStore(t, store, server, l)
}
