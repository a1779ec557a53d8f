package mongodb

import (
	"context"
	"errors"
	"fmt"
	"net"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/stretchr/testify/suite"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/repository/conformance"
	"authcenter/tests/mongotest"
)

func optionsFor(t *testing.T, db *mongo.Database) Options {
	return Options{URI: mongotest.URI(t), Database: db.Name(), MaxPoolSize: 50, Timeout: time.Minute, MaxQueryTime: time.Minute, Clock: time.Now}
}

func TestConformance(t *testing.T) {
	suite.Run(t, &conformance.Suite{Open: func(t *testing.T, clock models.Clock) *repository.Store {
		opts := optionsFor(t, mongotest.Database(t))
		opts.Clock = clock
		store, err := Open(t.Context(), opts)
		require.NoError(t, err)
		return store
	}})
}

func prepareWith(opts Options, steps ...migration) error {
	db, err := connect(context.Background(), opts)
	if err != nil {
		return err
	}
	return errors.Join(db.prepare(context.Background(), steps), db.Close(context.Background()))
}

func TestMigrationsRunOnceAndResume(t *testing.T) {
	opts := optionsFor(t, mongotest.Database(t))
	require.NoError(t, prepareWith(opts))
	var runs atomic.Int64
	counted := func(context.Context, *mongo.Database) error {
		runs.Add(1)
		return nil
	}
	broken := func(context.Context, *mongo.Database) error { return errors.New("broken") }
	require.ErrorContains(t, prepareWith(opts, counted, broken), "format version 3: broken")

	var starts sync.WaitGroup
	for range 4 {
		starts.Go(func() { assert.NoError(t, prepareWith(opts, counted, counted)) })
	}
	starts.Wait()
	assert.EqualValues(t, 2, runs.Load(), "each step ran once")
}

func TestANewerStoreIsRefusedUntouched(t *testing.T) {
	db := mongotest.Database(t)
	_, err := db.Collection(metaCollection).InsertOne(t.Context(), bson.M{"_id": formatID, "version": repository.FormatVersion + 1})
	require.NoError(t, err)
	_, err = Open(t.Context(), optionsFor(t, db))
	require.ErrorContains(t, err, "run a newer AuthCenter")
	names, err := db.ListCollectionNames(t.Context(), bson.M{})
	require.NoError(t, err)
	assert.Equal(t, []string{metaCollection}, names)
}

func TestABadURIIsAnErrorWithoutThePassword(t *testing.T) {
	// A port of our own that accepts connections and never answers.
	silent, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer func() { _ = silent.Close() }()
	for _, password := range []string{"hunter2", "hunter2%zz", "hunter2/@"} {
		_, err := Open(t.Context(), Options{URI: fmt.Sprintf("mongodb://user:%s@%s", password, silent.Addr()), Timeout: 100 * time.Millisecond, Clock: time.Now})
		require.ErrorContains(t, err, "mongodb.uri")
		assert.NotContains(t, err.Error(), "hunter2")
		assert.NotContains(t, err.Error(), "%zz")
	}
}

func TestStoredFormIndexUseAndTTL(t *testing.T) {
	db, ctx, tenant := mongotest.Database(t), t.Context(), models.NewID()
	store, err := Open(ctx, optionsFor(t, db))
	require.NoError(t, err)
	defer func() { assert.NoError(t, store.Close(ctx)) }()
	for i := range 30 {
		user := &models.User{Meta: models.Meta{TenantID: tenant}, Username: fmt.Sprint("u", i), Email: fmt.Sprint(i, "@example.com"), Phone: fmt.Sprint("+", i)}
		require.NoError(t, store.Users.Create(ctx, user))
	}

	raw, err := db.Collection("users").FindOne(ctx, bson.M{}).Raw()
	require.NoError(t, err)
	for field, kind := range map[string]bson.Type{"_id": bson.TypeObjectID, "tenant_id": bson.TypeObjectID, "created_at": bson.TypeDateTime, "roles": bson.TypeArray} {
		assert.Equal(t, kind, raw.Lookup(field).Type, field)
	}

	for key, value := range map[repository.UserKey]string{repository.ByUsername: "u29", repository.ByEmail: "29@example.com", repository.ByPhone: "+29"} {
		plan, err := db.RunCommand(ctx, bson.D{{Key: "explain", Value: bson.D{
			{Key: "find", Value: "users"}, {Key: "filter", Value: bson.M{"tenant_id": raw.Lookup("tenant_id"), string(key): value}},
		}}}).Raw()
		require.NoError(t, err)
		assert.EqualValues(t, 1, plan.Lookup("executionStats", "totalDocsExamined").AsInt64(), key)
	}

	require.NoError(t, store.Sessions.Create(ctx, &models.Session{Meta: models.Meta{TenantID: tenant}, ExpiresAt: time.Now()}))
	// An unmodified server's TTL monitor runs once a minute.
	require.Eventually(t, func() bool {
		left, err := db.Collection("sessions").CountDocuments(ctx, bson.M{})
		return err == nil && left == 0
	}, 2*time.Minute, 100*time.Millisecond)
}
