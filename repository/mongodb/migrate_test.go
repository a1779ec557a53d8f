package mongodb

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/stretchr/testify/suite"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/repository/conformance"
	"authcenter/tests/mongotest"
)

func TestMigrationConformance(t *testing.T) {
	suite.Run(t, &conformance.MigrationSuite{NewStore: func(t *testing.T) conformance.Opener {
		shared := optionsFor(t, mongotest.Database(t))
		return func(ctx context.Context, clock models.Clock, steps []repository.Step) (*repository.Store, error) {
			opts := shared
			opts.Clock = clock
			return openWith(ctx, opts, steps)
		}
	}})
}

func TestARewriteDoesNotUndoAWriteThatOvertookIt(t *testing.T) {
	ctx := t.Context()
	store, err := Open(ctx, optionsFor(t, mongotest.Database(t)))
	require.NoError(t, err)
	defer func() { assert.NoError(t, store.Close(ctx)) }()
	role := &models.Role{Meta: models.Meta{TenantID: models.NewID()}, Name: "role"}
	require.NoError(t, store.Roles.Create(ctx, role))
	require.NoError(t, repository.Rewrite(ctx, store, repository.RoleCollection, func(read *models.Role) bool {
		if read.Level == 0 {
			_, err := store.Roles.Update(ctx, role.TenantID, role.ID, func(r *models.Role) error {
				r.Level = 7
				return nil
			})
			require.NoError(t, err)
		}
		read.Description = "rewritten"
		return true
	}))
	role, err = store.Roles.Get(ctx, role.TenantID, role.ID)
	require.NoError(t, err)
	assert.Equal(t, []any{7, "rewritten"}, []any{role.Level, role.Description})
}
