package limits_test

import (
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"encoding/hex"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/app"
	"authcenter/services/operations/backup"
	"authcenter/tests/harness"
)

// padded is a line of JSON that has a size, with its line break.
func padded(object string, size int) string {
	return "{" + strings.Repeat(" ", size-len(object)-1) + object[1:] + "\n"
}

func TestALineInAFileOfUsersIsLimited(t *testing.T) {
	t.Parallel()
	admin := harness.Embedded(t).Start().Admin()
	upload := func(size int) *harness.Reply {
		file := `{"email":"a@example.com"}` + "\n" + padded(`{"email":"b@example.com"}`, size)
		return admin.With("Content-Type", "application/octet-stream").Post("/users/import", file)
	}
	assert.Contains(t, upload(4<<20+1).Fails(400, "INVALID_PARAMS").Str("detail"), "line 2 is longer than 4 MB")
	assert.Equal(t, 1, admin.Get("/users").Is(200).Int("total"), "nothing of a refused file is kept")
	assert.Equal(t, []string{"created", "created"}, upload(4<<20).Is(200).Strs("rows.#.outcome"))
}

func TestALineInABackupIsLimited(t *testing.T) {
	s := harness.Embedded(t).Start()
	var zipped bytes.Buffer
	summary, err := s.App.Backups.Stream(t.Context(), &zipped)
	require.NoError(t, err)
	unzipped, err := gzip.NewReader(&zipped)
	require.NoError(t, err)
	whole, err := io.ReadAll(unzipped)
	require.NoError(t, err)
	lines := slices.Collect(strings.Lines(string(whole)))
	last := len(lines) - 1
	check := func(size int) error {
		body := lines[0] + padded(strings.TrimSpace(lines[1]), size) + strings.Join(lines[2:last], "")
		digest := sha256.Sum256([]byte(body))
		file := strings.NewReader(body + strings.Replace(lines[last], summary.SHA256, hex.EncodeToString(digest[:]), 1))
		_, err := app.CheckBackup(t.Context(), s.App.Config, io.NewSectionReader(file, 0, file.Size()), backup.Keys{})
		return err
	}
	// More than MongoDB's largest document. A line at the limit itself would take long to parse.
	require.NoError(t, check(17<<20))
	require.ErrorContains(t, check(128<<20+1), "line 2 cannot be read")
}
