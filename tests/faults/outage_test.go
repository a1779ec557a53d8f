//go:build faults

package faults_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
	"authcenter/tests/mongotest"
)

func TestAnInstanceRidesOutItsDatabase(t *testing.T) {
	t.Parallel()
	database := mongotest.StartAlone(t)
	staleness := time.Duration(rounds(6, 30)) * time.Second
	store := onServer(t, database.URI())
	store.Base["security.max_staleness"], store.Base["jwt.refresh_grace"] = staleness.String(), patientGrace
	server := store.Serve(nil)
	l := newLedger(server, "acme")
	// Of another tenant, so that the load never makes the instance forget it.
	bystander := server.Admin().Token

	for _, fault := range []struct {
		name       string
		begin, end func()
	}{{"stopped", database.Kill, database.Restart}, {"hung", database.Pause, database.Resume}} {
		work := l.start(t, server)
		// The sign-in's own changes must have been heard, and the token read again.
		for range 30 {
			server.Verify(bystander, "user:READ").Is(http.StatusOK)
			time.Sleep(100 * time.Millisecond)
		}
		work.awaitProgress()
		fault.begin()
		began := time.Now()
		ready := make(chan *harness.Reply, 1)
		go func() { ready <- server.Get("//ready") }()

		var lastVerified time.Duration
		harness.Eventually(t, "verification is refused", func() bool {
			asked := time.Since(began)
			reply := server.Verify(bystander, "user:READ")
			if reply.Status == http.StatusOK {
				lastVerified = asked
				return false
			}
			return reply.Fails(http.StatusServiceUnavailable, "UNAVAILABLE") != nil
		})
		// Staleness counts from the last good poll, a little before the fault.
		assert.True(t, lastVerified > staleness/2 && lastVerified <= staleness, "verified for %s of %s", lastVerified, staleness)
		(<-ready).Fails(http.StatusServiceUnavailable, "UNAVAILABLE")
		server.Get("//ready").Fails(http.StatusServiceUnavailable, "UNAVAILABLE")
		server.Get("//health").Is(http.StatusOK)
		// Every worker may be waiting for the store, to be served when it is back. One that begins now cannot be.
		late := &worker{t: t, name: "verify", to: server}
		assert.False(t, l.verify(late))

		fault.end()
		back := time.Now()
		harness.Eventually(t, "the instance is ready again", func() bool { return server.Get("//ready").Status == http.StatusOK })
		server.Verify(bystander, "user:READ").Is(http.StatusOK)
		t.Logf("%s: verified for %.1f s of %s, and ready %.1f s after the database was back", fault.name, lastVerified.Seconds(), staleness, time.Since(back).Seconds())
		work.awaitProgress()
		work.stop()
		require.Positive(t, work.refused()+late.refused.Load())
	}
	checkStore(t, store, server, l)
}
