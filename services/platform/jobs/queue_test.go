package jobs

import (
	"context"
	"fmt"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/sirupsen/logrus/hooks/test"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/repository/sqlite"
)

func newQueue(t *testing.T) *Queue {
	store, err := sqlite.Open(t.Context(), sqlite.Options{Path: filepath.Join(t.TempDir(), "db"), MaxQueryTime: time.Minute, Clock: time.Now})
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, store.Close(context.Background())) })
	log, _ := test.NewNullLogger()
	return NewQueue(Deps{Store: store.Jobs, Clock: time.Now, Log: log})
}

func TestTenantsTakeTurnsAndEqualJobsMerge(t *testing.T) {
	q, busy, quiet := newQueue(t), models.NewID(), models.NewID()
	var ran []string
	note := func(_ context.Context, job *models.Job) error {
		ran = append(ran, job.Payload["id"])
		return nil
	}
	q.HandleMerged("sync", note)
	q.Handle("mail", note)
	due := time.Now().Add(-time.Hour)
	add := func(tenant models.ID, kind, id string) {
		due = due.Add(time.Second)
		require.NoError(t, q.jobs.Create(t.Context(), newJob(tenant, kind, map[string]string{"id": id}, due)))
	}
	for range 2*mergeBatch + 1 {
		add(busy, "sync", "renamed")
	}
	add(busy, "sync", "another")
	add(busy, "mail", "letter")
	add(busy, "mail", "letter")
	add(quiet, "sync", "renamed")
	require.NoError(t, q.Flush(t.Context()))
	assert.Equal(t, []string{"renamed", "renamed", "another", "letter", "letter"}, ran)
}

func TestOneTenantsSlowJobsLeaveWorkersToOthers(t *testing.T) {
	q, busy, done := newQueue(t), models.NewID(), make(chan struct{})
	begun := make(chan struct{}, 2*workers)
	q.Handle("slow", func(ctx context.Context, _ *models.Job) error {
		begun <- struct{}{}
		<-ctx.Done()
		return ctx.Err()
	})
	q.Handle("quick", func(context.Context, *models.Job) error {
		close(done)
		return nil
	})
	for i := range 2 * workers {
		require.NoError(t, q.Enqueue(t.Context(), busy, "slow", map[string]string{"id": fmt.Sprint(i)}))
	}
	ctx, stop := context.WithCancel(t.Context())
	var running sync.WaitGroup
	defer running.Wait()
	defer stop()
	running.Go(func() { q.Run(ctx) })
	for range workersEach {
		<-begun
	}
	require.NoError(t, q.Enqueue(ctx, models.NewID(), "quick", nil))
	select {
	case <-done:
	case <-time.After(time.Minute):
		t.Fatal("the other tenant's job did not run")
	}
	assert.Empty(t, begun)
}
