package sqlite

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/stretchr/testify/suite"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/repository/conformance"
)

func optionsFor(t *testing.T) Options {
	// Characters that mean something in a URI must still be a file name.
	return Options{Path: filepath.Join(t.TempDir(), "数据 #1%20.db"), MaxQueryTime: time.Minute, Clock: time.Now}
}

func TestConformance(t *testing.T) {
	suite.Run(t, &conformance.Suite{Open: func(t *testing.T, clock models.Clock) *repository.Store {
		opts := optionsFor(t)
		opts.Clock = clock
		store, err := Open(t.Context(), opts)
		require.NoError(t, err)
		return store
	}})
}

func prepareWith(opts Options, steps ...migration) error {
	db, err := connect(opts)
	if err != nil {
		return err
	}
	return errors.Join(db.prepare(context.Background(), steps), db.Close(context.Background()))
}

func TestMigrationsRunOnceAndANewerStoreIsLeftAlone(t *testing.T) {
	opts := optionsFor(t)
	together := func(steps ...migration) {
		var starts sync.WaitGroup
		for range 4 {
			starts.Go(func() { assert.NoError(t, prepareWith(opts, steps...)) })
		}
		starts.Wait()
	}
	together()

	var runs atomic.Int64
	addTable := func(ctx context.Context, tx runner) error {
		runs.Add(1)
		_, err := tx.ExecContext(ctx, "CREATE TABLE added (x)")
		return err
	}
	broken := func(context.Context, runner) error { return errors.New("broken") }
	require.ErrorContains(t, prepareWith(opts, addTable, broken), "format version 3: broken")
	require.NoError(t, prepareWith(opts), "a failed migration leaves version 1")

	runs.Store(0)
	together(addTable)
	assert.EqualValues(t, 1, runs.Load())

	before, err := os.ReadFile(opts.Path)
	require.NoError(t, err)
	require.ErrorContains(t, prepareWith(opts), "format version 2")
	after, err := os.ReadFile(opts.Path)
	require.NoError(t, err)
	assert.Equal(t, before, after)
}

func TestAFileThatIsNoStoreIsRefusedUntouched(t *testing.T) {
	opts := optionsFor(t)
	content := []byte("somebody's notes, long enough to be taken for a header of a database file")
	require.NoError(t, os.WriteFile(opts.Path, content, 0o600))
	_, err := Open(t.Context(), opts)
	require.ErrorContains(t, err, "not a database")
	after, err := os.ReadFile(opts.Path)
	require.NoError(t, err)
	assert.Equal(t, content, after)
}

func TestExpiredRowsAreRemovedFromAnOwnerOnlyFile(t *testing.T) {
	opts := optionsFor(t)
	store, err := Open(t.Context(), opts)
	require.NoError(t, err)
	defer func() { assert.NoError(t, store.Close(t.Context())) }()
	for _, lifetime := range []time.Duration{-time.Second, time.Hour} {
		require.NoError(t, store.Sessions.Create(t.Context(), &models.Session{Meta: models.Meta{TenantID: models.NewID()}, ExpiresAt: time.Now().Add(lifetime)}))
	}
	require.NoError(t, store.RemoveExpired(t.Context()))
	db := store.Backend.(*database)
	left, err := db.number(t.Context(), db.reader, "SELECT count(*) FROM sessions")
	require.NoError(t, err)
	assert.EqualValues(t, 1, left)

	for _, suffix := range []string{"", "-wal"} {
		info, err := os.Stat(opts.Path + suffix)
		require.NoError(t, err)
		assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
	}
}

func TestWritersThatShareACommitStayApart(t *testing.T) {
	db, err := connect(optionsFor(t))
	require.NoError(t, err)
	defer func() { assert.NoError(t, db.Close(t.Context())) }()
	require.NoError(t, db.prepare(t.Context(), migrations))
	_, err = db.exec(t.Context(), "CREATE TABLE written (n)")
	require.NoError(t, err)

	refused := errors.New("refused after writing")
	var acknowledged atomic.Int64
	var writers sync.WaitGroup
	for n := range 300 {
		writers.Go(func() {
			defer func() { assert.Equal(t, n%100 == 98, recover() != nil) }()
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			err := db.write(ctx, func(ctx context.Context, tx runner) error {
				// A client that goes away must not undo its neighbours' work.
				cancel()
				_, err := tx.ExecContext(ctx, "INSERT INTO written VALUES (?)", n)
				switch {
				case n%100 == 98:
					panic("a fault in one writer")
				case n%100 == 99:
					// As SQLite does by itself on some errors.
					_, _ = tx.ExecContext(ctx, "ROLLBACK")
					return refused
				case n%2 == 1:
					return refused
				}
				return err
			})
			stored, readErr := db.number(t.Context(), db.reader, "SELECT count(*) FROM written WHERE n = ?", n)
			assert.NoError(t, readErr)
			assert.Equal(t, err == nil, stored == 1, "writer %d: %v", n, err)
			acknowledged.Add(stored)
		})
	}
	writers.Wait()
	_, err = db.exec(t.Context(), "INSERT INTO written VALUES (-1)")
	require.NoError(t, err, "the store goes on")
	total, err := db.number(t.Context(), db.reader, "SELECT count(*) FROM written")
	require.NoError(t, err)
	assert.Equal(t, acknowledged.Load()+1, total)
}
