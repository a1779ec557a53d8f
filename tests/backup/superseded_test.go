package backup_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/repository"
	"authcenter/tests/harness"
)

func TestAServerStopsWhenANewerProgramMigratesItsStore(t *testing.T) {
	newer := repository.FormatVersion + 1
	for name, migration := range map[string]struct {
		sql    string
		update bson.M
	}{
		"version": {fmt.Sprint("PRAGMA user_version = ", newer), bson.M{"$set": bson.M{"version": newer}}},
		"step":    {"INSERT INTO format_steps VALUES ('unknown', FALSE)", bson.M{"$push": bson.M{"begun": "unknown"}}},
	} {
		t.Run(name, func(t *testing.T) {
			harness.EachStore(t, func(t *testing.T, store *harness.Store) {
				instance, err := store.Open(&harness.Buffer{})
				require.NoError(t, err)
				defer func() { require.NoError(t, instance.Close()) }()
				handler, err := instance.Handler()
				require.NoError(t, err)
				require.NoError(t, instance.Start(t.Context()))
				listener, served := harness.Listen(t), make(chan error, 1)
				go func() { served <- instance.Serve(t.Context(), listener, handler) }()
				require.NoError(t, instance.Ready(t.Context()))

				if store.Mongo == nil {
					_, err = embeddedFile(t, store).Exec(migration.sql)
				} else {
					_, err = store.Mongo.Collection("meta").UpdateByID(t.Context(), "format", migration.update)
				}
				require.NoError(t, err)
				select {
				case err := <-served:
					require.ErrorIs(t, err, repository.ErrNewerFormat)
				case <-time.After(time.Minute):
					require.Fail(t, "the server goes on")
				}
				require.Error(t, instance.Ready(t.Context()))
				_, err = store.Open(&harness.Buffer{})
				require.ErrorIs(t, err, repository.ErrNewerFormat)
			})
		})
	}
}
