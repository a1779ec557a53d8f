package sdk_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/tests/harness"
)

func TestATokenFromBeforeTheStoreWasReplacedIsNotVouchedFor(t *testing.T) {
	t.Parallel()
	store := harness.MongoDB(t)
	s := store.Start()
	admin := s.Admin()
	_, config := register(admin, "Orders")
	ghost, sdk := admin.NewUser("ghost"), following(t, config)
	sdk.comesToKnow(ghost.Token, read, yes)

	// As if the disk had gone back to a snapshot from before that user.
	_, err := store.Mongo.Collection("users").DeleteOne(t.Context(), bson.M{"username": "ghost"})
	require.NoError(t, err)
	_, err = store.Mongo.Collection("meta").DeleteOne(t.Context(), bson.M{"_id": "heartbeat"})
	require.NoError(t, err)
	harness.Eventually(t, "the instance serves the replaced store", func() bool { return s.App.Store.Replacements() == 1 && s.Get("//ready").Status == 200 })
	store.Advance(time.Minute)

	sdk.comesToKnow(s.Admin().Token, read, yes)
	assert.Equal(t, asks, sdk.knows(ghost.Token, read))
	s.Verify(ghost.Token, "").Is(401)
}
