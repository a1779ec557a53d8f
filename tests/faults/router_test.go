//go:build faults

package faults_test

import (
	"bytes"
	"encoding/binary"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/tests/harness"
	"authcenter/tests/mongotest"
)

// aheadOfTime moves the clock in a mongos's own replies to hello. What it passes on from a shard stays as it is.
func aheadOfTime(reply []byte) {
	if _, value, found := bytes.Cut(reply, []byte("\x09localTime\x00")); found && len(value) >= 8 && bytes.Contains(reply, []byte("isdbgrid")) {
		binary.LittleEndian.PutUint64(value, binary.LittleEndian.Uint64(value)+60_000)
	}
}

func TestARevocationSpreadsBehindARouterWhoseClockIsAhead(t *testing.T) {
	withRoomFor(t, 2)
	key := keyFile(t)
	router := mongotest.StartAlone(t, append(key, "--configsvr")...).StartRouter(key...)
	root := rootOf(t, router)
	require.NoError(t, root.Database("admin").RunCommand(t.Context(), bson.M{"transitionFromDedicatedConfigServer": 1}).Err())
	store := withDocumentedRole(t, router, root, "auth_center")
	store.Base["mongodb.uri"] = strings.Replace(store.Base["mongodb.uri"], router.Address, layCable(t, router.Address, aheadOfTime).address, 1)
	one, other := store.Serve(nil), store.Serve(nil)
	admin := one.Admin()
	leaver := admin.NewUser("leaver")
	awaitJobs(t, admin.Client)
	other.Verify(leaver.Token, "").Is(http.StatusOK)
	admin.Put("/users/"+leaver.ID, harness.JSON{"status": "inactive"}).Is(http.StatusOK)
	await(t, "the other instance refuses", func() bool { return other.Verify(leaver.Token, "").Status == http.StatusUnauthorized })
}
