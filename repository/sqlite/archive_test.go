package sqlite

import (
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryTableIsArchivedOrFilledByATrigger(t *testing.T) {
	store, err := Open(t.Context(), Options{Path: filepath.Join(t.TempDir(), "store.db"), MaxQueryTime: time.Minute, Clock: time.Now})
	require.NoError(t, err)
	defer func() { assert.NoError(t, store.Close(t.Context())) }()
	db := store.Backend.(*database)
	tables, err := column[string](t.Context(), db, "SELECT name FROM pragma_table_list WHERE type IN ('table', 'virtual') AND name NOT LIKE 'sqlite%'")
	require.NoError(t, err)
	triggers, err := column[string](t.Context(), db, "SELECT sql FROM sqlite_schema WHERE type = 'trigger' AND sql LIKE '%AFTER INSERT%'")
	require.NoError(t, err)
	require.NotEmpty(t, tables)
	for _, name := range tables {
		_, archived := store.Archive.Blanks()[name]
		derived := strings.Contains(strings.Join(triggers, "\n"), "INTO "+name+" ")
		assert.True(t, archived || derived || name == "changes" || name == stepTable || name == documentTextSpec.Name, "a backup would leave out %s: open it when the store is built", name)
	}
}
