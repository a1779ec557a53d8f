package transfer_test

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func TestTheAPIExportsTextAndNoHashes(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, other := s.Admin(), s.NewTenant("other")
		upload(admin, "", sample(t, "people.csv")).Is(http.StatusOK)
		id := admin.Post("/users", harness.JSON{"username": "-x", "profile": harness.JSON{"name": "=1+1"}}).Is(http.StatusCreated).Str("id")
		admin.Post("/users/"+id+"/roles", harness.JSON{"role_id": admin.RoleID("Admin"), "expires_at": time.Now().Add(time.Hour)}).Is(http.StatusCreated)

		table := admin.Get("/users/export").Is(http.StatusOK)
		assert.Equal(t, []string{"text/csv; charset=utf-8", `attachment; filename="users.csv"`}, []string{table.Header.Get("Content-Type"), table.Header.Get("Content-Disposition")})
		assert.Contains(t, table.Body, "\n'-x,,,active,false,false,'=1+1,,,,User\n")
		assert.Contains(t, table.Body, "\nlilei,lilei@example.com,'+8613800138000,")
		assert.Contains(t, table.Body, "\n'007,")
		for _, body := range []string{table.Body, admin.Get("/users/export?format=jsonl").Body} {
			assert.NotRegexp(t, `\$|hash`, body)
		}
		admin.Get("/users/export?format=json").Fails(http.StatusBadRequest, "INVALID_PARAMS")
		assert.Equal(t, 2, admin.Get("/audit?action=user.export").Int("total"))

		assert.NotContains(t, other.Get("/users/export").Is(http.StatusOK).Body, "lilei")
		assert.Equal(t, 5, upload(other, "", admin.Get("/users/export?format=xlsx").Body).Int("created"))
		assert.Equal(t, table.Body, other.Get("/users/export").Body)
	})
}

func TestTheCommandsRoundTripWithPasswords(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		folder := t.TempDir()
		people, report := filepath.Join(folder, "people.csv"), filepath.Join(folder, "report.csv")
		require.NoError(t, os.WriteFile(people, []byte(sample(t, "people.csv")+"bad,,1.38E+10\nnobody,,,,,,,[]\n"), 0o600))
		output, err := store.Run(nil, "users", "import", people, "--report", report)
		require.Error(t, err)
		assert.Contains(t, output, `row 6 "bad" failed: phone: a spreadsheet has turned it into 1.38E+10`)
		assert.Contains(t, output, "Read 6 rows (csv, utf-8): 5 created, 0 existing, 0 skipped, 1 failed.")
		written, err := os.ReadFile(report)
		require.NoError(t, err)
		assert.Contains(t, string(written), "\n4,'007,created,,\n")

		// The import came before the first start, and there is an admin all the same.
		s := store.Start()
		s.Admin().NewUser("native", "Author")
		run := func(on *harness.Store, args ...string) string {
			output, err := on.Command(nil, append([]string{"users"}, args...)...).Output()
			require.NoError(t, err, "%v: %s", args, output)
			return string(output)
		}
		withoutAdmin := func(on *harness.Store) []string {
			return strings.Split(run(on, "export", "--format", "jsonl"), "\n")[1:]
		}
		want := withoutAdmin(store)
		var moved *harness.Store
		for _, name := range []string{"users.csv", "users.xlsx", "users.jsonl"} {
			file := filepath.Join(folder, name)
			assert.Contains(t, run(store, "export", file), "Wrote 7 users")
			info, err := os.Stat(file)
			require.NoError(t, err)
			assert.Equal(t, os.FileMode(0o600), info.Mode().Perm())
			moved = harness.Embedded(t)
			assert.Contains(t, run(moved, "import", file), "6 created, 1 existing")
			assert.Equal(t, want, withoutAdmin(moved), name)
		}
		there := moved.Start()
		there.Verify(there.Login("native", harness.Password).Token, "knowledge:CREATE").Is(http.StatusOK)
		there.Login("hanmeimei", "test")

		assert.NotContains(t, run(store, "export", "--no-hashes"), "$")
		piped := store.Command(nil, "users", "import", "-", "--dry-run")
		piped.Stdin = strings.NewReader("email\nnew@example.com\n")
		printed, err := piped.Output()
		require.NoError(t, err)
		assert.Contains(t, string(printed), "1 created, 0 existing, 0 skipped, 0 failed.\nThis was a dry run")
		output, err = store.Run(nil, "users", "export", "--tenant", "nowhere")
		require.Error(t, err)
		assert.Contains(t, output, `no tenant "nowhere"`)
	})
}
