//go:build faults

// Package faults_test breaks real processes under load. The load notes what was
// acknowledged, and each test ends by finding all of it. -short makes fewer rounds.
package faults_test

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"golang.org/x/sync/semaphore"

	"authcenter/tests/harness"
)

type JSON = harness.JSON

func rounds(short, whole int) int {
	if testing.Short() {
		return short
	}
	return whole
}

// databases bounds the mongod processes that run at once. More of them starve each other on two cores.
var databases = semaphore.NewWeighted(5)

// withRoomFor is t.Parallel for a test that starts some.
func withRoomFor(t *testing.T, processes int64) {
	t.Parallel()
	require.NoError(t, databases.Acquire(t.Context(), processes))
	t.Cleanup(func() { databases.Release(processes) })
}

// await is harness.Eventually for what may take an election, a request's time limit and a lease, one after another.
func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(3 * time.Minute); !holds(); time.Sleep(50 * time.Millisecond) {
		require.True(t, time.Now().Before(deadline), "still waiting until %s", what)
	}
}

func awaitReadiness(t *testing.T, server *harness.Process, status int) {
	t.Helper()
	await(t, fmt.Sprint("/ready gives ", status), func() bool { return server.Get("//ready").Status == status })
}

func awaitLog(t *testing.T, server *harness.Process, text string) {
	t.Helper()
	await(t, "the log says "+text, func() bool { return strings.Contains(server.Log.String(), text) })
}

// served repeats a request while it gets 503, as a client does.
func served(t *testing.T, request func() *harness.Reply) (reply *harness.Reply) {
	t.Helper()
	await(t, "the request is served", func() bool {
		reply = request()
		return reply.Status != http.StatusServiceUnavailable
	})
	return reply
}

// send makes a request that may get no answer, whose status is then 0.
func send(ctx context.Context, to *harness.Process, method, path, token string, body any) (int, gjson.Result) {
	encoded, _ := json.Marshal(body) // The bodies are ours.
	request, err := http.NewRequestWithContext(ctx, method, to.Base+"/api/v1"+path, bytes.NewReader(encoded))
	if err != nil {
		panic(err)
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := to.HTTP.Do(request)
	if err != nil {
		return 0, gjson.Result{}
	}
	defer func() { _ = response.Body.Close() }()
	reply, err := io.ReadAll(response.Body)
	if err != nil {
		return 0, gjson.Result{}
	}
	return response.StatusCode, gjson.ParseBytes(reply)
}

// worker is one kind of request, repeated by one goroutine.
type worker struct {
	t    *testing.T
	name string
	to   *harness.Process
	// done counts the steps that were acknowledged, and refused the replies of 503.
	done, refused atomic.Int64
}

// try reports whether a request was acknowledged. A fault may cost a 503 or the
// connection. Any other status, such as a 401 or a 500, fails the test.
func (w *worker) try(method, path, token string, body any, want int) (gjson.Result, bool) {
	status, reply := send(context.Background(), w.to, method, path, token, body)
	switch status {
	case want, 0:
	case http.StatusServiceUnavailable:
		w.refused.Add(1)
	default:
		w.t.Errorf("%s: %s %s gave %d, not %d: %s", w.name, method, path, status, want, reply.Raw)
	}
	return reply, status == want
}

// load is every kind of work on one tenant.
type load struct {
	t       *testing.T
	workers []*worker
	// stop waits for the requests under way.
	stop func()
}

// pace keeps the loads of the tests that run at once from starving their servers.
const pace = 20 * time.Millisecond

// loadLimit ends a load that nothing else stops.
const loadLimit = 15 * time.Minute

// start sends each kind of work to the servers in turn.
func (l *ledger) start(t *testing.T, servers ...*harness.Process) *load {
	ctx, cancel := context.WithTimeout(t.Context(), loadLimit)
	var running sync.WaitGroup
	started := &load{t: t, stop: func() {
		cancel()
		running.Wait()
	}}
	t.Cleanup(started.stop)
	for name, step := range map[string]func(*worker) bool{
		"register": l.register, "refresh": l.refresh, "sign out": l.signOut, "verify": l.verify, "move": l.move, "rename": l.rename,
	} {
		w := &worker{t: t, name: name}
		started.workers = append(started.workers, w)
		running.Go(func() {
			for turn := 0; ctx.Err() == nil && !t.Failed(); turn++ {
				began := time.Now()
				if w.to = servers[turn%len(servers)]; step(w) {
					w.done.Add(1)
					// The slower the machine, the lighter the load.
					time.Sleep(pace + min(2*time.Since(began), 2*time.Second))
				} else {
					time.Sleep(50 * time.Millisecond)
				}
			}
		})
	}
	return started
}

// awaitProgress waits until each kind of work has been acknowledged twice more, so once from its beginning.
func (l *load) awaitProgress() {
	l.t.Helper()
	goals := map[*worker]int64{}
	for _, w := range l.workers {
		goals[w] = w.done.Load() + 2
	}
	for w, goal := range goals {
		await(l.t, w.name+" succeeds", func() bool { return w.done.Load() >= goal || l.t.Failed() })
	}
	if l.t.Failed() {
		l.t.FailNow()
	}
}

func (l *load) refused() (sum int64) {
	for _, w := range l.workers {
		sum += w.refused.Load()
	}
	return sum
}

func (l *load) String() string {
	var done int64
	for _, w := range l.workers {
		done += w.done.Load()
	}
	return fmt.Sprintf("%d steps acknowledged, %d replies of 503", done, l.refused())
}
