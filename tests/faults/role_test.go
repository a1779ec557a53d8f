//go:build faults

package faults_test

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/tests/harness"
	"authcenter/tests/mongotest"
)

// keyFile gives the arguments that make a server demand a user.
func keyFile(t *testing.T) []string {
	path := filepath.Join(t.TempDir(), "key")
	require.NoError(t, os.WriteFile(path, []byte("aMadeUpKey"), 0o400))
	return []string{"--keyFile", path}
}

func newUser(name, role string) bson.D {
	return bson.D{{Key: "createUser", Value: name}, {Key: "pwd", Value: "secret"}, {Key: "roles", Value: bson.A{role}}}
}

// rootOf creates a server's first user, and signs in as it.
func rootOf(t *testing.T, server *mongotest.Member) *mongo.Client {
	server.Run(newUser("root", "root"))
	root, err := mongo.Connect(options.Client().ApplyURI(server.URI()).SetAuth(options.Credential{Username: "root", Password: "secret"}))
	require.NoError(t, err)
	t.Cleanup(func() { _ = root.Disconnect(t.Context()) }) // The context has ended, so this waits for nothing.
	return root
}

// withDocumentedRole is a store whose user has readWrite on its database, and nothing else.
func withDocumentedRole(t *testing.T, server *mongotest.Member, root *mongo.Client, database string) *harness.Store {
	require.NoError(t, root.Database(database).RunCommand(t.Context(), newUser("authcenter", "readWrite")).Err())
	store := onServer(t, "mongodb://authcenter:secret@"+server.Address+"/?directConnection=true&authSource="+database)
	store.Base["mongodb.database"] = database
	return store
}

func TestTheDocumentedRoleIsEnough(t *testing.T) {
	withRoomFor(t, 1)
	database := mongotest.StartAlone(t, keyFile(t)...)
	root := rootOf(t, database)
	store := withDocumentedRole(t, database, root, "auth_center")
	before := len(database.Log())
	server := store.Serve(nil)
	l := newLedger(server, "acme")
	work := l.start(t, server)
	work.awaitProgress()
	work.stop()
	checkStore(t, store, server, l)
	for _, path := range []string{"/documents?q=text", "/users?q=boss", "/users/export", "/audit/export", "/tags", "/categories"} {
		server.As(l.admin).Get(path).Is(http.StatusOK)
	}
	admin := server.Admin()
	assert.Equal(t, 1, admin.With("Content-Type", "application/octet-stream").Post("/users/import", "username\nlilei\n").Is(http.StatusOK).Int("created"))

	backup := filepath.Join(t.TempDir(), "backup")
	output, err := store.Run(nil, "backup", backup)
	require.NoError(t, err, output)
	assert.Contains(t, output, "consistency: snapshot")
	restored := withDocumentedRole(t, database, root, "restored")
	for _, command := range [][]string{{"restore", backup}, {"keys", "rotate"}, {"audit", "verify"}} {
		output, err := restored.Run(nil, command...)
		require.NoError(t, err, output)
	}
	l.check(t, restored.Serve(nil))

	// Finding a replaced database whole takes commands of its own.
	require.NoError(t, root.Database("auth_center").Collection("challenges").Drop(t.Context()))
	awaitLog(t, server, "checking the store works again")
	awaitReadiness(t, server, http.StatusOK)
	assert.NotRegexp(t, `not authorized on \w+ to execute command.{0,200}`, database.Log()[before:], "even background work is never refused")
}
