package audit_test

import (
	"context"
	"path/filepath"
	"testing"
	"time"

	"github.com/sirupsen/logrus/hooks/test"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/repository/sqlite"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/keys"
)

type countedChains struct {
	repository.AuditChains
	read int
}

func (c *countedChains) All(ctx context.Context, tenant models.ID) ([]*models.AuditChain, error) {
	all, err := c.AuditChains.All(ctx, tenant)
	c.read += len(all)
	return all, err
}

func (c *countedChains) Get(ctx context.Context, tenant, id models.ID) (*models.AuditChain, error) {
	c.read++
	return c.AuditChains.Get(ctx, tenant, id)
}

// brokenPurge fails, as a crash between the proof and the removal would.
type brokenPurge struct{ repository.Audit }

func (brokenPurge) Purge(context.Context, models.ID, models.ID) error { return models.Unavailable }

func TestRetentionReadsOnlyNewAndDueChainsAndFinishesWhatWasCutShort(t *testing.T) {
	now := time.Now()
	clock := func() time.Time { return now }
	store, err := sqlite.Open(t.Context(), sqlite.Options{Path: filepath.Join(t.TempDir(), "db"), MaxQueryTime: time.Minute, Clock: time.Now})
	require.NoError(t, err)
	defer func() { assert.NoError(t, store.Close(t.Context())) }()
	log, _ := test.NewNullLogger()
	recorderOn := func(store repository.Store, kept time.Duration) *audit.Recorder {
		return audit.NewRecorder(audit.Deps{Store: &store, Sealer: keys.Secrets{"a secret"}.Sealer("audit"), Settings: config.Audit{Retention: config.Retention{SignIns: kept}}, Clock: clock, Log: log})
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	// Each run begins a chain of its own.
	record := func(action audit.Action) {
		recorder := recorderOn(*store, 0)
		recorder.Record(t.Context(), audit.Event{Tenant: models.SystemTenant, Action: action})
		recorder.Run(stopped)
	}
	expire := func(recorder *audit.Recorder, eventsLeft int) {
		t.Helper()
		require.NoError(t, recorder.Expire(t.Context()))
		verdict, err := recorderOn(*store, 0).Verify(t.Context(), nil)
		require.NoError(t, err)
		assert.Equal(t, []int{eventsLeft, 0}, []int{verdict.Events, verdict.Problems})
	}
	for range 20 {
		record(audit.UserCreate)
	}
	counted, chains := *store, &countedChains{AuditChains: store.AuditChains}
	counted.AuditChains = chains
	keeper := recorderOn(counted, models.Day)
	expire(keeper, 20)

	chains.read = 0
	record(audit.AuthLogin)
	expire(keeper, 21)
	now = now.Add(3 * models.Day)
	expire(keeper, 20)
	assert.Equal(t, 4, chains.read, "the new chain when it is found and when it is due, and two looks for a next one")

	record(audit.AuthLogin)
	now = now.Add(3 * models.Day)
	broken := *store
	broken.Audit = brokenPurge{store.Audit}
	require.Error(t, recorderOn(broken, models.Day).Expire(t.Context()))
	expire(recorderOn(*store, 0), 20)
}
