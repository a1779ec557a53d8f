package api_test

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"authcenter/app"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/tests/harness"
)

func TestAnEmbeddedStoreThatLosesItsFilesTakesNoWrite(t *testing.T) {
	t.Parallel()
	for name, replace := range map[string]func(folder string) error{
		"the folder is swapped for a copy": func(folder string) error {
			return errors.Join(os.CopyFS(folder+".new", os.DirFS(folder)), os.Rename(folder, folder+".old"), os.Rename(folder+".new", folder))
		},
		"the log is deleted": func(folder string) error { return os.Remove(filepath.Join(folder, app.EmbeddedFile+"-wal")) },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			folder := filepath.Join(t.TempDir(), "data")
			s := harness.Embedded(t).Start(harness.Settings{"data_dir": folder})
			admin := s.Admin()
			s.App.Audit.Flush()
			require.NoError(t, replace(folder))
			// At once, and so before the periodic look.
			require.ErrorIs(t, s.App.Store.Tags.Create(t.Context(), &models.Tag{Meta: models.Meta{TenantID: s.App.DefaultTenant}, Name: "lost"}), repository.ErrReplaced)
			admin.Post("/tags", harness.JSON{"name": "lost too"}).Fails(503, "UNAVAILABLE")
			s.Verify(admin.Token, "").Fails(503, "UNAVAILABLE")
			s.Get("//ready").Fails(503, "UNAVAILABLE")
			harness.Eventually(t, "the log names the cause", func() bool { return strings.Contains(s.Log.String(), "no longer the file that was opened") })
		})
	}
}
