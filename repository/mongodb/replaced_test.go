package mongodb

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/tests/mongotest"
)

func TestAServerOlderThanSixIsRefused(t *testing.T) {
	require.ErrorContains(t, deployment{MaxWireVersion: 14}.check(), "upgrade it to 6.0")
	require.NoError(t, deployment{MaxWireVersion: 17}.check())
}

func TestADocumentOfADroppedCollectionIsNotCalledMissing(t *testing.T) {
	db, ctx := mongotest.Database(t), t.Context()
	store, err := Open(ctx, optionsFor(t, db))
	require.NoError(t, err)
	defer func() { assert.NoError(t, store.Close(ctx)) }()
	require.NoError(t, db.Collection("sessions").Drop(ctx))
	_, err = store.Sessions.Get(ctx, models.NewID(), models.NewID())
	require.ErrorIs(t, err, models.Unavailable)
	require.ErrorIs(t, store.Inspect(ctx), repository.ErrReplaced)
	require.ErrorIs(t, store.Users.Create(ctx, &models.User{Meta: models.Meta{TenantID: models.NewID()}}), models.Unavailable)
	assert.EqualValues(t, 1, store.Replacements())
}

// A snapshot of the server's disk keeps every collection's identity.
func TestDataThatWentBackInTimeIsServedOnlyOnceItIsWhole(t *testing.T) {
	db, ctx := mongotest.Database(t), t.Context()
	store, err := Open(ctx, optionsFor(t, db))
	require.NoError(t, err)
	defer func() { assert.NoError(t, store.Close(ctx)) }()
	require.NoError(t, store.ProbeWrite(ctx))
	meta := db.Collection(metaCollection)
	set := func(id string, fields bson.M) {
		_, err := meta.UpdateByID(ctx, id, bson.M{"$set": fields})
		require.NoError(t, err)
	}
	waitsBecause := func(reason string) {
		require.Eventually(t, func() bool {
			err := store.Inspect(ctx)
			return err != nil && strings.Contains(err.Error(), reason)
		}, time.Minute, 50*time.Millisecond, reason)
		require.ErrorIs(t, store.Ping(ctx), repository.ErrReplaced)
	}
	set(heartbeatID, bson.M{"count": 0})
	require.ErrorIs(t, store.ProbeWrite(ctx), repository.ErrReplaced)
	waitsBecause("holds no installation")

	set(formatID, bson.M{"finished": bson.A{}})
	_, err = meta.InsertOne(ctx, bson.M{"_id": loadingID})
	require.NoError(t, err)
	for _, name := range essential {
		_, err := db.Collection(name).InsertOne(ctx, bson.M{})
		require.NoError(t, err)
	}
	waitsBecause("restart the server to migrate it")
	set(formatID, bson.M{"finished": repository.StepNames(repository.AllSteps())})
	waitsBecause("a restore into this database is under way")

	_, err = meta.DeleteOne(ctx, bson.M{"_id": loadingID})
	require.NoError(t, err)
	require.NoError(t, store.Inspect(ctx))
	require.NoError(t, store.ProbeWrite(ctx))
	assert.EqualValues(t, 1, store.Replacements())
}
