package fair

import (
	"context"
	"math/rand/v2"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// turns queues pieces behind one that runs, each named TENANT/CALLER, and gives the order in which they ran.
func turns(t *testing.T, lasts map[string]time.Duration, pieces ...string) (order []string) {
	synctest.Test(t, func(t *testing.T) {
		gate := New(Limits{Total: Load{Count: 1}})
		var running sync.WaitGroup
		for _, piece := range pieces {
			running.Go(func() {
				tenant, caller, _ := strings.Cut(piece, "/")
				leave, err := gate.Enter(t.Context(), Work{Tenant: tenant, Caller: caller})
				assert.NoError(t, err)
				order = append(order, piece)
				time.Sleep(lasts[tenant])
				leave()
			})
			synctest.Wait()
		}
		running.Wait()
	})
	return order
}

func TestTenantsTakeTurnsByTheTimeThatTheyUse(t *testing.T) {
	lasts := map[string]time.Duration{"slow": 25 * time.Second, "quick": 10 * time.Second}
	assert.Equal(t, []string{"slow", "quick", "quick", "quick", "slow", "quick", "slow"},
		turns(t, lasts, "slow", "slow", "slow", "quick", "quick", "quick", "quick"))
}

func TestEachCallersFirstPieceGoesBeforeAnothersSecond(t *testing.T) {
	assert.Equal(t, []string{"a/greedy", "a/modest", "a/greedy", "a/greedy"},
		turns(t, map[string]time.Duration{"a": time.Second}, "a/greedy", "a/greedy", "a/greedy", "a/modest"))
}

func TestOneTenantLeavesRoomForAnother(t *testing.T) {
	gate := New(Limits{Total: Load{Weight: 100}, Tenant: Load{Weight: 75}})
	require.NotNil(t, gate.Try(Work{Tenant: "a", Weight: 1000}), "the heaviest piece runs by itself")
	assert.Nil(t, gate.Try(Work{Tenant: "a", Weight: 1}))
	assert.Nil(t, gate.Try(Work{Tenant: "b", Weight: 26}))
	assert.NotNil(t, gate.Try(Work{Tenant: "b", Weight: 25}))
}

func TestATenantHasLessWhileAnotherIsAround(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		gate := New(Limits{Tenant: Load{Count: 2}, Contended: Load{Count: 1}})
		gate.Try(Work{Tenant: "b"})()
		require.NotNil(t, gate.Try(Work{Tenant: "a"}))
		assert.Nil(t, gate.Try(Work{Tenant: "a"}))
		time.Sleep(contention)
		assert.NotNil(t, gate.Try(Work{Tenant: "a"}))
	})
}

func TestLimitsHoldAndNothingIsLeftWhenCallersGiveUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		limits := Limits{Total: Load{4, 100}, Tenant: Load{3, 75}, Caller: Load{Count: 2}}
		gate, random := New(limits), rand.New(rand.NewPCG(1, 2))
		var running sync.WaitGroup
		for range 500 {
			work := Work{Tenant: string(rune('a' + random.IntN(3))), Caller: string(rune('a' + random.IntN(3))), Weight: random.Int64N(90)}
			patience, lasts := time.Duration(random.IntN(2000)), time.Duration(random.IntN(20))
			running.Go(func() {
				ctx, cancel := context.WithTimeout(t.Context(), patience)
				defer cancel()
				leave, err := gate.Enter(ctx, work)
				if err != nil {
					return
				}
				defer leave()
				gate.mutex.Lock()
				owner := gate.tenants[work.Tenant]
				assert.True(t, gate.running.Count <= 4 && gate.running.Weight <= 100 && owner.running.Count <= 3 && owner.running.Weight <= 75)
				assert.LessOrEqual(t, owner.callers[work.Caller].running.Count, 2)
				gate.mutex.Unlock()
				time.Sleep(lasts)
			})
		}
		running.Wait()
		assert.Zero(t, gate.running)
		assert.Empty(t, gate.tenants)
	})
}
