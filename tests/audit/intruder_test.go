package audit_test

import (
	"database/sql"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/app"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/tests/harness"
)

type JSON = harness.JSON

// total counts the default tenant's events of an action, once all that are queued are stored.
func total(s *harness.Server, action string) int {
	s.App.Audit.Flush()
	count, err := s.App.Store.Audit.Count(s.T.Context(), s.App.DefaultTenant, repository.AuditFilter{Action: action, WithSystem: true})
	require.NoError(s.T, err)
	return int(count)
}

// intruder writes to a store as someone who has its credentials, but not jwt.secret.
type intruder struct {
	*testing.T
	store *harness.Store
	sql   *sql.DB
}

func intrude(store *harness.Store) *intruder {
	i := &intruder{T: store.T, store: store}
	if store.Mongo == nil {
		var err error
		i.sql, err = sql.Open("sqlite", filepath.Join(store.Base["data_dir"], app.EmbeddedFile)+"?_pragma=busy_timeout(10000)")
		require.NoError(i, err)
		i.Cleanup(func() { assert.NoError(i, i.sql.Close()) })
	}
	return i
}

func (i *intruder) exec(statement string, args ...any) {
	_, err := i.sql.Exec(statement, args...)
	require.NoError(i, err)
}

func (i *intruder) objectID(id string) bson.ObjectID {
	parsed, err := bson.ObjectIDFromHex(id)
	require.NoError(i, err)
	return parsed
}

// keep reads a document, and returns a function that writes it under an id.
func (i *intruder) keep(table, id string) func(as string) {
	if i.sql != nil {
		var doc string
		require.NoError(i, i.sql.QueryRow("SELECT doc FROM "+table+" WHERE id = ?", id).Scan(&doc))
		return func(as string) {
			i.exec("UPDATE "+table+" SET doc = ? WHERE id = ?", strings.Replace(doc, id, as, 1), as)
		}
	}
	var doc bson.M
	require.NoError(i, i.store.Mongo.Collection(table).FindOne(i.Context(), bson.M{"_id": i.objectID(id)}).Decode(&doc))
	delete(doc, "_id")
	return func(as string) {
		_, err := i.store.Mongo.Collection(table).ReplaceOne(i.Context(), bson.M{"_id": i.objectID(as)}, doc)
		require.NoError(i, err)
	}
}

func (i *intruder) set(table, id, field, value string) (undo func()) {
	restore := i.keep(table, id)
	if i.sql != nil {
		i.exec("UPDATE "+table+" SET doc = json_set(doc, ?, ?) WHERE id = ?", "$."+field, value, id)
	} else {
		_, err := i.store.Mongo.Collection(table).UpdateByID(i.Context(), i.objectID(id), bson.M{"$set": bson.M{field: value}})
		require.NoError(i, err)
	}
	return func() { restore(id) }
}

func (i *intruder) swap(table, a, b string) {
	writeA, writeB := i.keep(table, a), i.keep(table, b)
	writeA(b)
	writeB(a)
}

func (i *intruder) remove(table, first, last string) {
	if i.sql != nil {
		i.exec("DELETE FROM "+table+" WHERE id BETWEEN ? AND ?", first, last)
		return
	}
	_, err := i.store.Mongo.Collection(table).DeleteMany(i.Context(), bson.M{"_id": bson.M{"$gte": i.objectID(first), "$lte": i.objectID(last)}})
	require.NoError(i, err)
}

func (i *intruder) append(event *models.AuditEvent) {
	instance, err := i.store.Open(&harness.Buffer{})
	require.NoError(i, err)
	assert.NoError(i, instance.Store.Audit.Append(i.Context(), []*models.AuditEvent{event}))
	assert.NoError(i, instance.Close())
}
