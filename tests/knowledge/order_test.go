package knowledge_test

import (
	"database/sql"
	"fmt"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/app"
	"authcenter/tests/harness"
)

// refuseThirdPlace makes the store fail the write of one category in a new order, until mend is called.
func refuseThirdPlace(t *testing.T, store *harness.Store) (mend func()) {
	if store.Mongo != nil {
		validate := func(rule bson.M) {
			require.NoError(t, store.Mongo.RunCommand(t.Context(), bson.D{{Key: "collMod", Value: "categories"}, {Key: "validator", Value: rule}}).Err())
		}
		validate(bson.M{"sort_order": bson.M{"$ne": 3}})
		return func() { validate(bson.M{}) }
	}
	run := func(statement string) {
		file, err := sql.Open("sqlite", filepath.Join(store.Base["data_dir"], app.EmbeddedFile)+"?_pragma=busy_timeout(60000)")
		require.NoError(t, err)
		_, err = file.Exec(statement)
		require.NoError(t, err)
		require.NoError(t, file.Close())
	}
	run("CREATE TRIGGER fault BEFORE UPDATE ON categories WHEN new.doc ->> '$.sort_order' = 3 BEGIN SELECT RAISE(ABORT, 'fault'); END")
	return func() { run("DROP TRIGGER fault") }
}

func TestAReorderThatIsCutShortIsFinished(t *testing.T) {
	for name, finish := range map[string]func(*site){
		"by its job": func(s *site) {
			s.Store.Advance(11 * time.Minute)
			require.NoError(s.T, s.App.Jobs.Flush(s.T.Context()))
		},
		"by the next change": func(s *site) { s.admin.Post("/categories", JSON{"name": "last", "sort_order": 9}).Is(201) },
	} {
		t.Run(name, func(t *testing.T) {
			harness.EachStore(t, func(t *testing.T, store *harness.Store) {
				s := newSite(store.Start(harness.Settings{"jwt.access_token_expire": "1h"}))
				var ids []string
				for i := range 5 {
					ids = append(ids, s.admin.Post("/categories", JSON{"name": fmt.Sprint("c", i)}).Is(201).Str("id"))
				}
				slices.Reverse(ids)
				mend := refuseThirdPlace(t, store)
				s.admin.Post("/categories/reorder", JSON{"ids": ids}).Fails(503, "UNAVAILABLE")
				mend()
				finish(s)
				for i, id := range ids {
					assert.Equal(t, i+1, s.admin.Get("/categories/"+id).Is(200).Int("sort_order"))
				}
				assert.Equal(t, []string{"admin"}, s.admin.Get("/audit?action=category.reorder").Is(200).Strs("items.#.actor_name"))
			})
		})
	}
}
