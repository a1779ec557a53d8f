//go:build faults

package faults_test

import (
	"database/sql"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/app"
	"authcenter/tests/harness"
)

// patientGrace is for tests in which a refresh's reply dies with its server, and the client cannot retry within the default.
const patientGrace = "5m"

func checkFile(t *testing.T, store *harness.Store) {
	if store.Base["mongodb.uri"] != "" {
		return
	}
	db, err := sql.Open("sqlite", filepath.Join(store.Base["data_dir"], app.EmbeddedFile)+"?_pragma=busy_timeout(30000)")
	require.NoError(t, err)
	var verdict string
	require.NoError(t, db.QueryRow("PRAGMA integrity_check").Scan(&verdict))
	assert.Equal(t, "ok", verdict)
	require.NoError(t, db.Close())
}

func TestAKilledServerLosesNothing(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		prepared(store).Base["jwt.refresh_grace"] = patientGrace
		kills, server := rounds(4, 50), store.Serve(nil)
		// A killed holder keeps its lease for 15 seconds, so the rounds go through several tenants.
		ledgers := make([]*ledger, min(kills, 12))
		for i := range ledgers {
			ledgers[i] = newLedger(server, fmt.Sprint("tenant", i))
		}
		random := rand.New(rand.NewPCG(1, 2))
		var slowest time.Duration
		for round := range kills {
			l := ledgers[round%len(ledgers)]
			work := l.start(t, server)
			work.awaitProgress()
			time.Sleep(time.Duration(random.IntN(200)) * time.Millisecond)
			require.Error(t, server.Signal(os.Kill))
			work.stop()

			began := time.Now()
			server = store.Serve(nil)
			slowest = max(slowest, time.Since(began))
			require.True(t, l.refresh(&worker{t: t, name: "the retried refresh", to: server}))
		}
		t.Logf("%d kills; the slowest start took %.1f s", kills, slowest.Seconds())
		checkStore(t, store, server, ledgers...)
		checkFile(t, store)
	})
}
