//go:build interop

// Package core_test holds the init script to the real mongosh, and Swagger UI to a real browser.
package core_test

import (
	"context"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"authcenter/tests/harness"
)

func runInitScript(t *testing.T, store *harness.Store) (string, error) {
	home := t.TempDir()
	// With a stored choice against it, the shell sends no usage data and looks for no updates.
	require.NoError(t, os.MkdirAll(filepath.Join(home, ".mongodb", "mongosh"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(home, ".mongodb", "mongosh", "config"), []byte(`{"enableTelemetry":false,"updateURL":"","snippetIndexSourceURLs":""}`), 0o600))
	shell := exec.Command(filepath.Join(harness.Root(), "tests/interop/node_modules/.bin/mongosh"),
		"--quiet", store.Base["mongodb.uri"], filepath.Join(harness.Root(), "scripts/mongo-init.js"))
	shell.Env = append(store.Environ(), "PATH="+os.Getenv("PATH"), "HOME="+home, "MONGOSH_FORCE_DISABLE_TELEMETRY_FOR_TESTING=1", "MONGO_APP_PASSWORD=app-password")
	output, err := shell.CombinedOutput()
	return string(output), err
}

// contents lists the indexes and the seeded documents, sorted.
func contents(t *testing.T, db *mongo.Database) (lines []string) {
	add := func(collection string, cursor *mongo.Cursor, err error) {
		require.NoError(t, err)
		var documents []bson.D
		require.NoError(t, cursor.All(t.Context(), &documents))
		for _, document := range documents {
			for _, field := range document {
				text, err := bson.MarshalExtJSON(bson.D{field}, false, false)
				require.NoError(t, err)
				lines = append(lines, collection+" "+string(text))
			}
		}
	}
	names, err := db.ListCollectionNames(t.Context(), bson.M{})
	require.NoError(t, err)
	for _, name := range names {
		cursor, err := db.Collection(name).Indexes().List(t.Context())
		add(name, cursor, err)
	}
	for _, name := range []string{"meta", "tenants", "permissions", "roles"} {
		// Only a running server has a heartbeat.
		cursor, err := db.Collection(name).Find(t.Context(), bson.M{"_id": bson.M{"$ne": "heartbeat"}})
		add(name, cursor, err)
	}
	slices.Sort(lines)
	return lines
}

func anonymous(lines []string) []string {
	particular := regexp.MustCompile(`"\$(oid|date)":"[^"]*"`)
	for i, line := range lines {
		lines[i] = particular.ReplaceAllString(line, "$1")
	}
	return lines
}

func TestTheInitScriptMakesWhatTheServerMakes(t *testing.T) {
	scripted, served := harness.MongoDB(t), harness.MongoDB(t)
	scripted.Base["locale"], served.Base["locale"] = "zh-CN", "zh-CN"
	output, err := runInitScript(t, scripted)
	require.NoError(t, err, output)
	served.Start().Stop()
	assert.ElementsMatch(t, anonymous(contents(t, served.Mongo)), anonymous(contents(t, scripted.Mongo)))

	// The server signs in to MongoDB as the user that the script made.
	uri, err := url.Parse(scripted.Base["mongodb.uri"])
	require.NoError(t, err)
	query := uri.Query()
	query.Set("authSource", scripted.Mongo.Name())
	uri.User, uri.Path, uri.RawQuery = url.UserPassword("authcenter", "app-password"), "/", query.Encode()
	t.Cleanup(func() {
		assert.NoError(t, scripted.Mongo.RunCommand(context.Background(), bson.M{"dropUser": "authcenter"}).Err())
	})
	s := scripted.Start(harness.Settings{"mongodb.uri": uri.String()})
	admin := s.Admin()
	s.Verify(admin.NewUser("lilei", "Editor").Token, "knowledge:PUBLISH").Is(200)
	admin.Delete("/roles/" + admin.RoleID("User") + "/permissions/" + admin.PermissionID("COMMENT")).Is(204)
	s.Stop()

	edited := contents(t, scripted.Mongo)
	output, err = runInitScript(t, scripted)
	require.NoError(t, err, output)
	assert.Equal(t, edited, contents(t, scripted.Mongo), "a second run changes nothing")

	_, err = scripted.Mongo.Collection("meta").UpdateByID(t.Context(), "format", bson.M{"$inc": bson.M{"version": 1}})
	require.NoError(t, err)
	output, err = runInitScript(t, scripted)
	require.Error(t, err)
	assert.Contains(t, output, "nothing was changed")
}
