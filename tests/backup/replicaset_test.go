//go:build interop

package backup_test

import (
	"net/http"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/tests/harness"
	"authcenter/tests/mongotest"
)

// readsOn lists the collections that the members serve reads of while work runs.
func readsOn(t *testing.T, members []*mongotest.Member, database string, work func()) (collections []string) {
	each := func(step func(*mongo.Database) error) {
		for _, member := range members {
			require.NoError(t, step(member.Client.Database(database)))
		}
	}
	each(func(db *mongo.Database) error { return db.RunCommand(t.Context(), bson.M{"profile": 2}).Err() })
	began := time.Now()
	work()
	each(func(db *mongo.Database) error {
		var found []string
		err := db.Collection("system.profile").Distinct(t.Context(), "ns", bson.M{"ts": bson.M{"$gte": began}, "appName": "authcenter"}).Decode(&found)
		for _, name := range found {
			collections = append(collections, name[len(database)+1:])
		}
		return err
	})
	// The profiler's times are in milliseconds.
	time.Sleep(2 * time.Millisecond)
	return collections
}

func TestOnAReplicaSet(t *testing.T) {
	t.Parallel()
	set := mongotest.StartReplicaSet(t, 5*time.Second)
	store := harness.Embedded(t)
	store.Base["mongodb.uri"], store.Base["mongodb.database"] = set.URI(), "replicated"
	s := store.Start(harness.Settings{"mongodb.secondary_reads": "true"})
	admin := s.Admin()
	document := publish(admin, "Quokka handbook")
	reader := admin.NewUser("reader")
	secondaries := set.Secondaries()
	onSecondaries := func(work func()) []string { return readsOn(t, secondaries, "replicated", work) }

	t.Run("decisions read the primary, and searches and reports a secondary", func(t *testing.T) {
		assert.Empty(t, onSecondaries(func() {
			user := admin.NewUser("editor", "Editor")
			s.Verify(user.Token, "knowledge:PUBLISH").Is(http.StatusOK)
			s.Refresh(user.RefreshToken).Is(http.StatusOK)
			assert.Equal(t, 3, admin.Get("/users").Int("total"))
			report := repository.AsReport(t.Context())
			_, err := s.App.Store.Users.Get(report, s.App.DefaultTenant, models.ID(user.ID))
			require.NoError(t, err)
			_, err = s.App.Store.Roles.All(report, s.App.DefaultTenant)
			require.NoError(t, err)
		}))
		assert.Contains(t, onSecondaries(func() { admin.Get("/users?q=read").Is(http.StatusOK) }), "users")
		assert.Contains(t, onSecondaries(func() { admin.Get("/users/export").Is(http.StatusOK) }), "users")
		assert.Contains(t, onSecondaries(func() {
			harness.Eventually(t, "the document is found", func() bool { return reader.Get("/documents?q=quokka").Str("items.0.id") == document })
		}), "knowledge_documents")

		plain := store.Start()
		assert.Empty(t, onSecondaries(func() { plain.Admin().Get("/documents?q=quokka").Is(http.StatusOK) }))
		plain.Stop()
	})

	t.Run("a lagging secondary shows nothing that was withdrawn", func(t *testing.T) {
		// Both still replicate, but their majority reads stay in the past.
		freeze := func(mode string) {
			for _, member := range secondaries {
				member.Run(bson.D{{Key: "configureFailPoint", Value: "disableSnapshotting"}, {Key: "mode", Value: mode}})
			}
		}
		freeze("alwaysOn")
		defer freeze("off")
		admin.Post("/documents/"+document+"/archive", nil).Is(http.StatusOK)
		admin.Post("/users", harness.JSON{"username": "latecomer"}).Is(http.StatusCreated)
		require.Zero(t, admin.Get("/users?q=latecomer").Is(http.StatusOK).Int("total"), "the secondaries lag")
		assert.Empty(t, reader.Get("/documents?q=quokka").Is(http.StatusOK).Strs("items"))
	})

	t.Run("a backup is one instant", func(t *testing.T) {
		var names []string
		written := false
		consistency, err := s.App.Store.Archive.Dump(t.Context(), repository.Snapshot, func(record repository.Record) error {
			if !written {
				written = admin.Post("/users", harness.JSON{"username": "meanwhile"}).Is(http.StatusCreated) != nil
			}
			if user, ok := record.Doc.(*models.User); ok {
				names = append(names, user.Username)
			}
			return nil
		})
		require.NoError(t, err)
		assert.Equal(t, repository.Snapshot, consistency)
		assert.ElementsMatch(t, []string{"admin", "reader", "editor", "latecomer"}, names)
	})

	t.Run("a backup that outlasts its snapshot begins again", func(t *testing.T) {
		set.Primary().Run(bson.D{{Key: "configureFailPoint", Value: "failCommand"}, {Key: "mode", Value: bson.M{"times": 1}}, {Key: "data", Value: bson.M{
			"failCommands": bson.A{"find"}, "namespace": "replicated.favorites", "errorCode": 239,
		}}})
		summary, err := s.App.Backups.Save(t.Context(), filepath.Join(t.TempDir(), "backup"))
		require.NoError(t, err)
		assert.Equal(t, repository.PerDocument, summary.Consistency)
		assert.EqualValues(t, 5, summary.Counts["users"])
	})

	t.Run("what was acknowledged outlives the primary", func(t *testing.T) {
		old := set.Primary()
		secondaries[0].Pause()
		admin.NewUser("last")
		old.Kill()
		secondaries[0].Resume()
		assert.NotSame(t, old, set.Primary())
		harness.Eventually(t, "the last user signs in", func() bool { return s.TryLogin("last", harness.Password).Status == http.StatusOK })
		old.Restart()
	})
}
