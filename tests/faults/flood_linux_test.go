//go:build faults

package faults

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/flood"
	"authcenter/tests/harness"
)

// capMB is the memory limit of the Kubernetes manifest. A process whose peak passes it would have been killed there.
const capMB = 1024

// It keeps every core busy, so it runs before the other tests and not beside them.
func TestOneTenantsFloodHurtsNoOther(t *testing.T) {
	for name, open := range map[string]func(*testing.T) *harness.Store{"embedded": harness.Embedded, "mongodb": harness.MongoDB} {
		t.Run(name, func(t *testing.T) {
			ctx, store := t.Context(), open(t)
			seeding, err := store.Open(&harness.Buffer{})
			require.NoError(t, err)
			require.NoError(t, flood.Seed(ctx, seeding))
			require.NoError(t, seeding.Close())
			patience := 15 * time.Second
			if testing.Short() {
				patience = 2 * time.Second
			}
			server := store.Serve(harness.Settings{"performance.work_wait": (patience * 2 / 3).String(), "log.level": "error", "jwt.access_token_expire": "1h"})
			f, err := flood.New(ctx, server.Base, harness.AdminPassword)
			require.NoError(t, err)
			waves, err := f.Waves()
			require.NoError(t, err)

			var refused int
			times, err := f.Neighbour(ctx, func() {
				for _, wave := range waves {
					began := time.Now()
					statuses, err := f.Send(ctx, wave, patience)
					assert.NoError(t, err)
					peak, err := flood.PeakMB(server.PID())
					require.NoError(t, err, "after %s", wave.Name)
					if took := time.Since(began); took > time.Second {
						t.Logf("%s: %v in %s, peak %d MB", wave.Name, statuses, took.Round(time.Second), peak)
					}
					require.Less(t, peak, capMB, "after %s", wave.Name)
					refused += statuses[503]
				}
			})
			require.NoError(t, err, "all of the neighbour's requests succeed")
			assert.NotZero(t, refused, "work past the budget is refused")
			harness.Eventually(t, "all of the neighbour's sign-ins are audited", func() bool {
				audited, err := f.AuditedSignIns(ctx)
				return err == nil && audited == len(times.SignIns)+1
			})
			assert.NotContains(t, server.Log.String(), `"status":500`)
		})
	}
}
