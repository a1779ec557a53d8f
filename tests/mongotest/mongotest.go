// Package mongotest gives each test a database of its own on a real MongoDB.
package mongotest

import (
	"context"
	"os"
	"testing"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
)

// URI is the server to test on. Without one the test fails: it is never skipped.
func URI(t testing.TB) string {
	t.Helper()
	uri := os.Getenv("MONGODB_TEST_URI")
	require.NotEmpty(t, uri, "this test needs MongoDB: run `make test` or `scripts/with-mongo.sh go test ...`, or set MONGODB_TEST_URI")
	return uri
}

// Database is a new, empty database that is dropped after the test.
func Database(t testing.TB) *mongo.Database {
	t.Helper()
	client, err := mongo.Connect(options.Client().ApplyURI(URI(t)))
	require.NoError(t, err)
	db := client.Database("test_" + string(models.NewID()))
	t.Cleanup(func() {
		require.NoError(t, db.Drop(context.Background()))
		require.NoError(t, client.Disconnect(context.Background()))
	})
	return db
}
