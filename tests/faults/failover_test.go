//go:build faults

package faults_test

import (
	"fmt"
	"net/http"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
	"authcenter/tests/mongotest"
)

// onServer is a store in a MongoDB of the test's own.
func onServer(t *testing.T, uri string) *harness.Store {
	store := prepared(harness.Embedded(t))
	// With no grace, a refresh that got 503 and had spent its token would end the session.
	store.Base["mongodb.uri"], store.Base["jwt.refresh_grace"] = uri, "0s"
	return store
}

func (l *ledger) awaitWrites(t *testing.T, servers ...*harness.Process) {
	for _, server := range servers {
		await(t, "the instance takes writes", func() bool {
			status, _ := send(t.Context(), server, http.MethodPost, "/tags", l.admin, JSON{"name": fmt.Sprint(time.Now().UnixNano())})
			return status == http.StatusCreated
		})
	}
}

// The elections and the time limits are as shipped.
func TestTwoInstancesOutliveThePrimary(t *testing.T) {
	withRoomFor(t, 3)
	set := mongotest.StartReplicaSet(t, 0)
	store := onServer(t, set.URI())
	servers := []*harness.Process{store.Serve(nil), store.Serve(nil)}
	l := newLedger(servers[0], "acme")
	work := l.start(t, servers...)
	for range rounds(1, 3) {
		work.awaitProgress()
		primary := set.Primary()
		primary.Kill()
		killed := time.Now()
		l.awaitWrites(t, servers...)
		writing := time.Since(killed)
		work.awaitProgress()
		resumed := time.Since(killed)
		t.Logf("both instances took writes %.1f s after the kill, and every kind of work went on after %.1f s", writing.Seconds(), resumed.Seconds())

		// It comes back with writes that it never replicated, which it must roll back.
		primary.Restart()
		await(t, "the old primary has rejoined", func() bool { return primary.State() != "" })
	}
	work.awaitProgress()
	work.stop()
	t.Log(work)
	checkStore(t, store, servers[0], l)
	l.check(t, servers[1])
}

func TestAHungPrimaryIsLeftBehind(t *testing.T) {
	withRoomFor(t, 3)
	set := mongotest.StartReplicaSet(t, 0)
	store := onServer(t, set.URI())
	server := store.Serve(nil)
	l := newLedger(server, "acme")
	work := l.start(t, server)
	work.awaitProgress()
	hung := set.Primary()
	hung.Pause()
	began := time.Now()
	// A request that went to the old primary would hold the test up for its whole time limit.
	set.Primary()
	l.awaitWrites(t, server)
	writing := time.Since(began)
	work.awaitProgress()
	t.Logf("writes went on %.1f s after the primary hung, and every kind of work after %.1f s", writing.Seconds(), time.Since(began).Seconds())

	// A new release, which adds an index, starts while a member is still away.
	require.NoError(t, set.Primary().Client.Database("auth_center").Collection("users").Indexes().DropOne(t.Context(), "tenant_id__status"))
	upgraded := store.Serve(nil)
	assert.Contains(t, upgraded.Log.String(), "building the indexes [tenant_id__status] of users")
	require.NoError(t, upgraded.Signal(os.Interrupt))

	// It wakes believing that it leads, with requests in its sockets.
	hung.Resume()
	await(t, "the old primary has rejoined", func() bool { return hung.State() == "secondary" })
	work.awaitProgress()
	work.stop()
	t.Log(work)
	checkStore(t, store, server, l)
}

func TestALostSecondaryBesideAnArbiterIsNoticed(t *testing.T) {
	withRoomFor(t, 3)
	set := mongotest.StartWithArbiter(t)
	store := onServer(t, set.URI())
	server := store.Serve(nil)
	assert.Contains(t, server.Log.String(), "the replica set has an arbiter")
	l, person := newLedger(server, "acme"), server.Admin()
	work := l.start(t, server)
	work.awaitProgress()
	secondary := set.Secondaries()[0]
	secondary.Kill()
	began := time.Now()
	// The primary makes this rotation, which only cannot be confirmed.
	refreshed := make(chan *harness.Reply, 1)
	go func() { refreshed <- server.Refresh(person.RefreshToken) }()

	awaitReadiness(t, server, http.StatusServiceUnavailable)
	t.Logf("/ready failed after %.1f s", time.Since(began).Seconds())
	const cause = "no majority of the replica set confirms writes"
	awaitLog(t, server, cause)
	output, err := store.Run(harness.Settings{"performance.max_query_time": "10s"}, "serve")
	require.Error(t, err)
	assert.Contains(t, output, cause)
	assert.Contains(t, output, "still waiting for MongoDB to confirm a write")
	(<-refreshed).Fails(http.StatusServiceUnavailable, "UNAVAILABLE")

	secondary.Restart()
	awaitReadiness(t, server, http.StatusOK)
	work.awaitProgress()
	work.stop()
	t.Log(work)
	checkRepeatAndReplay(t, server, person.RefreshToken)
	checkStore(t, store, server, l)
}
