package sqlite

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/stretchr/testify/suite"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/repository/conformance"
)

func TestMigrationConformance(t *testing.T) {
	suite.Run(t, &conformance.MigrationSuite{NewStore: func(t *testing.T) conformance.Opener {
		shared := optionsFor(t)
		return func(ctx context.Context, clock models.Clock, steps []repository.Step) (*repository.Store, error) {
			opts := shared
			opts.Clock = clock
			return openWith(ctx, opts, steps)
		}
	}})
}

func TestAStepAddsAColumnAndFillsItFromTheDocuments(t *testing.T) {
	opts, ctx, tenant := optionsFor(t), t.Context(), models.NewID()
	store, err := openWith(ctx, opts, nil)
	require.NoError(t, err)
	const count = batchSize + 7
	err = store.Archive.Load(ctx, nil, func(yield func(repository.Record, error) bool) {
		for i := range 2 * count {
			meta := models.Meta{ID: models.NewID(), TenantID: tenant}
			yield(repository.Record{Collection: "incidents", Doc: &models.Incident{Meta: meta, Status: []models.IncidentStatus{models.Open, models.Resolved}[i%2]}}, nil)
		}
	}, nil)
	require.NoError(t, err)
	_, err = store.Backend.(*database).writer.ExecContext(ctx, "DROP INDEX incidents__tenant_id__status__created_at__id; ALTER TABLE incidents DROP COLUMN status")
	require.NoError(t, err)
	require.NoError(t, store.Close(ctx))

	_, err = openWith(ctx, opts, []repository.Step{{Name: "forgetful"}})
	require.ErrorContains(t, err, "lacks the column incidents.status")

	store, err = openWith(ctx, opts, []repository.Step{{Name: "status", Columns: []string{"incidents.status"}}})
	require.NoError(t, err, "the failed start has recorded nothing")
	defer func() { assert.NoError(t, store.Close(ctx)) }()
	found, err := store.Incidents.List(ctx, tenant, repository.IncidentFilter{Status: models.Open}, repository.ListQuery{Page: 1, PageSize: 1})
	require.NoError(t, err)
	assert.EqualValues(t, count, found.Total)
}

func TestTheFirstWriteAfterANewerVersionIsRefused(t *testing.T) {
	store, err := Open(t.Context(), optionsFor(t))
	require.NoError(t, err)
	defer func() { assert.NoError(t, store.Close(t.Context())) }()
	create := func(name string) error {
		return store.Roles.Create(t.Context(), &models.Role{Meta: models.Meta{TenantID: models.NewID()}, Name: name})
	}
	require.NoError(t, create("before"))
	_, err = store.Backend.(*database).writer.ExecContext(t.Context(), fmt.Sprint("PRAGMA user_version = ", repository.FormatVersion+1))
	require.NoError(t, err)
	assert.ErrorIs(t, create("after"), models.Unavailable)
	assert.ErrorIs(t, context.Cause(store.Superseded()), repository.ErrNewerFormat)
}
