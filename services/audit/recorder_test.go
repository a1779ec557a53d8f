package audit_test

import (
	"context"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/sirupsen/logrus/hooks/test"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/repository/sqlite"
	"authcenter/services/audit"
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
	recorder, tenant := audit.NewRecorder(&lossyReply{Audit: store.Audit}, time.Now, log), &models.Tenant{Meta: models.Meta{ID: models.NewID()}}
	for range 600 {
		recorder.Record(t.Context(), audit.Event{Tenant: tenant.ID, Action: "test"})
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	recorder.Run(stopped)
	page, err := recorder.List(t.Context(), tenant, repository.AuditFilter{}, repository.ListQuery{Page: 1, PageSize: 1})
	require.NoError(t, err)
	assert.EqualValues(t, 600, page.Total)

	recorder = audit.NewRecorder(discarding{}, time.Now, log)
	for range 10_003 {
		recorder.Record(t.Context(), audit.Event{Tenant: tenant.ID, Action: "test"})
	}
	recorder.Run(stopped)
	assert.EqualValues(t, 3, logged.LastEntry().Data["count"], "an overflow is reported")
}

type discarding struct{ repository.Audit }

func (discarding) Append(context.Context, []*models.AuditEvent) error { return nil }
