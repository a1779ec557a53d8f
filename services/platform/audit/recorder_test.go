package audit_test

import (
	"context"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sirupsen/logrus"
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

// lossyReply stores the first batch, but reports that it failed.
type lossyReply struct {
	repository.Audit
	calls atomic.Int64
}

func (l *lossyReply) Append(ctx context.Context, events []*models.AuditEvent) error {
	if err := l.Audit.Append(ctx, events); err != nil || l.calls.Add(1) > 1 {
		return err
	}
	return models.Unavailable
}

func TestNothingIsLostSilentlyOrStoredTwice(t *testing.T) {
	store, err := sqlite.Open(t.Context(), sqlite.Options{Path: filepath.Join(t.TempDir(), "db"), MaxQueryTime: time.Minute, Clock: time.Now})
	require.NoError(t, err)
	defer func() { assert.NoError(t, store.Close(t.Context())) }()
	log, logged := test.NewNullLogger()
	lossy := *store
	lossy.Audit = &lossyReply{Audit: store.Audit}
	sealer := keys.Secrets{"a secret"}.Sealer("audit")
	recorder, tenant := audit.NewRecorder(audit.Deps{Store: &lossy, Sealer: sealer, Settings: config.Audit{Decisions: "all"}, Clock: time.Now, Log: log}), &models.Tenant{Meta: models.Meta{ID: models.NewID()}}
	for range 600 {
		recorder.Record(t.Context(), audit.Event{Tenant: tenant.ID, Action: audit.UserUpdate})
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	recorder.Run(stopped)
	page, err := recorder.List(t.Context(), tenant, repository.AuditFilter{}, repository.ListQuery{Page: 1, PageSize: 1})
	require.NoError(t, err)
	assert.EqualValues(t, 600, page.Total)

	for range 5_002 {
		recorder.Allowed(t.Context(), tenant.ID, "", models.ReadUsers)
	}
	for range 5_001 {
		recorder.Record(t.Context(), audit.Event{Tenant: tenant.ID, Action: audit.UserUpdate})
	}
	assert.Equal(t, audit.Counts{Allowed: 5_002, Dropped: 3, Queued: 10_000}, recorder.Counts(), "allowed checks may fill only half of the queue")
	logged.Reset()
	recorder.Run(stopped)
	assert.True(t, slices.ContainsFunc(logged.AllEntries(), func(e *logrus.Entry) bool { return e.Data["count"] == int64(3) }), "an overflow is logged")
	page, err = store.Audit.List(t.Context(), models.SystemTenant, repository.AuditFilter{Action: "audit.overflow"}, repository.ListQuery{Page: 1, PageSize: 1})
	require.NoError(t, err)
	assert.Equal(t, "3", page.Items[0].Details["count"], "and recorded")

	verdict, err := recorder.Verify(t.Context(), nil)
	require.NoError(t, err)
	assert.Equal(t, &audit.Verdict{Events: 10_601, Chains: 3}, verdict)
}
