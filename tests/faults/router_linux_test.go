//go:build faults

package faults_test

import (
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/tests/harness"
	"authcenter/tests/mongotest"
)

func TestARevocationSpreadsBehindARouterWhoseClockIsAhead(t *testing.T) {
	t.Parallel()
	libraries, err := filepath.Glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
	require.NoError(t, err)
	require.NotEmpty(t, libraries, "this test needs Debian's package libfaketime")
	key := keyFile(t)
	shard := mongotest.StartAlone(t, append(key, "--configsvr")...)
	router := shard.StartRouter([]string{"LD_PRELOAD=" + libraries[0], "FAKETIME=+60s", "FAKETIME_DONT_FAKE_MONOTONIC=1"}, key...)
	root := rootOf(t, router)
	require.NoError(t, root.Database("admin").RunCommand(t.Context(), bson.M{"transitionFromDedicatedConfigServer": 1}).Err())
	hello, err := root.Database("admin").RunCommand(t.Context(), bson.M{"hello": 1}).Raw()
	require.NoError(t, err)
	require.Greater(t, time.Until(hello.Lookup("localTime").Time()), 10*time.Second)

	store := withDocumentedRole(t, router, root, "auth_center")
	one, other := store.Serve(nil), store.Serve(nil)
	admin := one.Admin()
	leaver := admin.NewUser("leaver")
	awaitJobs(t, admin.Client)
	other.Verify(leaver.Token, "").Is(http.StatusOK)
	admin.Put("/users/"+leaver.ID, harness.JSON{"status": "inactive"}).Is(http.StatusOK)
	await(t, "the other instance refuses", func() bool { return other.Verify(leaver.Token, "").Status == http.StatusUnauthorized })
}
