package mongodb

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/repository"
	"authcenter/repository/sqlite"
	"authcenter/tests/mongotest"
)

func TestEveryCollectionIsArchivedAsOnTheEmbeddedStore(t *testing.T) {
	db := mongotest.Database(t)
	store, err := Open(t.Context(), optionsFor(t, db))
	require.NoError(t, err)
	defer func() { assert.NoError(t, store.Close(t.Context())) }()
	names, err := db.ListCollectionNames(t.Context(), bson.M{"name": bson.M{"$nin": bson.A{metaCollection, changeSpec.Name}}})
	require.NoError(t, err)
	ours, embedded := store.Archive.Blanks(), sqlite.Unopened().Archive.Blanks()
	for _, name := range names {
		assert.Contains(t, ours, name, "a backup would leave it out: open it when the store is built")
	}
	require.Len(t, embedded, len(ours))
	for name, blank := range ours {
		require.Contains(t, embedded, name)
		assert.IsType(t, embedded[name](), blank(), name)
	}
}

func TestNobodyOpensOrLoadsAStoreDuringALoad(t *testing.T) {
	opts := optionsFor(t, mongotest.Database(t))
	store, err := Open(t.Context(), opts)
	require.NoError(t, err)
	defer func() { assert.NoError(t, store.Close(t.Context())) }()
	require.NoError(t, store.Archive.Load(t.Context(), nil, func(func(repository.Record, error) bool) {
		_, err := Open(t.Context(), opts)
		assert.ErrorIs(t, err, errHalfLoaded)
		assert.ErrorIs(t, store.Archive.Load(t.Context(), nil, nil, nil), errHalfLoaded)
	}, nil))
	reopened, err := Open(t.Context(), opts)
	require.NoError(t, err)
	require.NoError(t, reopened.Close(t.Context()))
}

func TestEveryDeclaredCollectionIsOpened(t *testing.T) {
	opened := sqlite.Unopened().Archive.Blanks()
	for _, schema := range repository.Schemas() {
		assert.Contains(t, opened, schema.Name, "open it in the store.go of both stores")
	}
}
