package api_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/tests/harness"
)

// The profiler keeps the plan that explain would give, for each query that a request really makes.
func TestNoRequestScansACollection(t *testing.T) {
	t.Parallel()
	store, ctx := harness.MongoDB(t), t.Context()
	require.NoError(t, store.Mongo.RunCommand(ctx, bson.D{{Key: "create", Value: "system.profile"}, {Key: "capped", Value: true}, {Key: "size", Value: 64 << 20}}).Err())
	s := store.Start()
	require.NoError(t, store.Mongo.RunCommand(ctx, bson.D{{Key: "profile", Value: 2}}).Err())

	admin := s.Admin()
	li := admin.NewUser("lilei", "Author")
	s.Post("/auth/register", JSON{"email": "han@example.com", "password": password}).Is(201)
	s.Post("/auth/login", JSON{"email": "han@example.com", "password": password}).Is(200)
	s.Post("/auth/login", JSON{"phone": "+8613800138000", "password": password}).Is(401)
	s.Post("/auth/password/forgot", JSON{"email": "han@example.com"})
	s.Verify(li.Token, "knowledge:READ").Is(200)
	s.Refresh(li.RefreshToken).Is(200)
	for path, operations := range s.Get("//openapi.json").Is(200).At("paths").Map() {
		if operations.Get("get").Exists() {
			admin.Get("/" + strings.NewReplacer("{id}", li.ID, "{session_id}", li.ID).Replace(path))
		}
	}
	li.Post("/me/password", JSON{"current_password": password, "new_password": "fern-ladder-comet-17"}).Is(204)
	li.Post("/auth/logout", JSON{"all": true}).Is(204)
	admin.Delete("/users/" + li.ID).Is(204)
	s.Stop()
	require.NoError(t, store.Mongo.RunCommand(ctx, bson.D{{Key: "profile", Value: 0}}).Err())

	var queries []struct {
		Namespace string   `bson:"ns"`
		Plan      string   `bson:"planSummary"`
		Command   bson.Raw `bson:"command"`
	}
	cursor, err := store.Mongo.Collection("system.profile").Find(ctx, bson.M{"planSummary": bson.M{"$exists": true}})
	require.NoError(t, err)
	require.NoError(t, cursor.All(ctx, &queries))
	require.Greater(t, len(queries), 100)
	for _, query := range queries {
		// These two are read whole: applications into memory, and tenants for the operator's list.
		if _, collection, _ := strings.Cut(query.Namespace, "."); collection != "applications" && collection != "tenants" {
			assert.NotContains(t, query.Plan, "COLLSCAN", "%s", query.Command)
		}
	}
}
