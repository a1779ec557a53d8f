// Package backup_test covers backups, restores, and stores that earlier versions wrote.
package backup_test

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"authcenter/app"
	"authcenter/config"
	"authcenter/repository"
	"authcenter/services/operations/backup"
	"authcenter/tests/harness"
)

func backUp(s *harness.Server) []byte {
	var file bytes.Buffer
	_, err := s.App.Backups.Stream(s.T.Context(), &file)
	require.NoError(s.T, err)
	return file.Bytes()
}

func settingsOf(store *harness.Store, settings ...harness.Settings) *config.Config {
	cfg, err := config.Load("", store.Environ(settings...))
	require.NoError(store.T, err)
	return cfg
}

func check(into *harness.Store, file []byte, keys backup.Keys, settings ...harness.Settings) (*backup.Checked, error) {
	return app.CheckBackup(into.T.Context(), settingsOf(into, settings...), io.NewSectionReader(bytes.NewReader(file), 0, int64(len(file))), keys)
}

func restore(into *harness.Store, file []byte, endSessions bool) error {
	checked, err := check(into, file, backup.Keys{})
	if err != nil {
		return err
	}
	return app.Restore(into.T.Context(), settingsOf(into), app.Options{Clock: into.Now, Log: io.Discard}, checked, endSessions)
}

// contents are a store's documents as JSON, by collection and id. MongoDB has an empty list where the other store has none.
func contents(t *testing.T, store *repository.Store) map[string]string {
	documents := map[string]string{}
	_, err := store.Archive.Dump(t.Context(), repository.Snapshot, func(record repository.Record) error {
		encoded, err := json.Marshal(record.Doc)
		if record.Collection != "audit_events" {
			encoded = []byte(strings.ReplaceAll(string(encoded), ":null", ":[]"))
		}
		documents[record.Collection+"/"+string(record.Doc.Base().ID)] = string(encoded)
		return err
	})
	require.NoError(t, err)
	return documents
}

// samePlace lets tokens of one instance work on another.
var samePlace = harness.Settings{"server.public_url": "http://localhost"}

func publish(admin *harness.Person, title string) string {
	id := admin.Post("/documents", harness.JSON{"title": title, "content": "统一认证中心 <b>\u2028 & \\ \"text\""}).Is(http.StatusCreated).Str("id")
	admin.Post("/documents/"+id+"/publish", nil).Is(http.StatusOK)
	return id
}
