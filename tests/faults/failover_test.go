//go:build faults

package faults_test

import (
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
	"authcenter/tests/mongotest"
)

// onServer is a store in a MongoDB of the test's own.
func onServer(t *testing.T, uri string) *harness.Store {
	store := prepared(harness.Embedded(t))
	store.Base["mongodb.uri"] = uri
	return store
}

// The elections, the time limits and the refresh grace are as shipped.
func TestTwoInstancesOutliveThePrimary(t *testing.T) {
	t.Parallel()
	set := mongotest.StartReplicaSet(t, 0)
	store := onServer(t, set.URI())
	servers := []*harness.Process{store.Serve(nil), store.Serve(nil)}
	l := newLedger(servers[0], "acme")
	work := l.start(t, servers...)
	for round := range rounds(1, 3) {
		work.awaitProgress()
		time.Sleep(time.Second)
		primary := set.Primary()
		primary.Kill()
		killed := time.Now()
		for i, server := range servers {
			harness.Eventually(t, "the instance takes writes", func() bool {
				status, _ := send(t.Context(), server, http.MethodPost, "/tags", l.admin, JSON{"name": fmt.Sprint(round, i, time.Now().UnixMilli())})
				return status == http.StatusCreated
			})
		}
		writing := time.Since(killed)
		work.awaitProgress()
		resumed := time.Since(killed)
		t.Logf("both instances took writes %.1f s after the kill, and every kind of work went on after %.1f s", writing.Seconds(), resumed.Seconds())
		assert.Less(t, resumed, 30*time.Second)

		// It comes back with writes that it never replicated, which it must roll back.
		primary.Restart()
		harness.Eventually(t, "the old primary has rejoined", func() bool { return primary.State() != "" })
	}
	work.awaitProgress()
	work.stop()
	t.Log(work)
	checkStore(t, store, servers[0], l)
	l.check(t, servers[1])
}
