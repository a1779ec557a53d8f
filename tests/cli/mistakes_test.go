package cli_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func refused(store *harness.Store, why string, settings harness.Settings, args ...string) string {
	store.T.Helper()
	output, err := store.Run(settings, args...)
	require.Error(store.T, err, output)
	assert.Contains(store.T, output, why, args)
	return output
}

func TestACommandWithoutTheServersSettingsReportsNoSuccess(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		for _, command := range []string{"keys list", "keys rotate --now", "audit verify", "sync", "users export", "backup file", "admin reset-password", "admin reset-mfa"} {
			refused(store, "no server has used this store", harness.Settings{"jwt.secret": ""}, strings.Fields(command)...)
		}
		refused(store, "missing.csv", harness.Settings{"jwt.secret": ""}, "users", "import", "missing.csv")
		left, err := os.ReadDir(store.Base["data_dir"])
		require.NoError(t, err)
		assert.Empty(t, left)

		// Keys and built-ins alone do not make it used.
		opened, err := store.Open(&harness.Buffer{})
		require.NoError(t, err)
		require.NoError(t, opened.Close())
		refused(store, "no server has used this store", nil, "audit", "verify")
	})
}

func TestNoOutputReplacesAFileThatIsNeeded(t *testing.T) {
	t.Parallel()
	store, folder := harness.Embedded(t), t.TempDir()
	people := filepath.Join(folder, "people.csv")
	store.Base["jwt.secret"], store.ConfigFile = "", filepath.Join(folder, "config.yaml")
	require.NoError(t, os.WriteFile(store.ConfigFile, []byte("locale: en\n"), 0o600))
	require.NoError(t, os.WriteFile(people, []byte("username\nlilei\n"), 0o600))
	refused(store, "would replace the file that is being imported", nil, "users", "import", people, "--report", people)
	output, err := store.Run(nil, "users", "import", people)
	require.NoError(t, err, output)
	assert.Contains(t, output, "No server has used this store yet (embedded, in ")

	for _, own := range []string{filepath.Join(store.Base["data_dir"], "authcenter.db"), filepath.Join(store.Base["data_dir"], "jwt_secret"), store.ConfigFile} {
		for _, command := range [][]string{{"backup"}, {"users", "export"}, {"users", "import", people, "--report"}} {
			refused(store, "name another file", nil, append(command, own)...)
		}
	}
	const private = "AGE-SECRET-KEY-1MADEUP"
	assert.NotContains(t, refused(store, "begins with age1", nil, "backup", "file", "--recipient", private), private)
	store.Start().Admin()
}

func TestMongoDBRefusingAPasswordIsToldFromAnOutage(t *testing.T) {
	t.Parallel()
	store := harness.MongoDB(t)
	_, servers, _ := strings.Cut(store.Base["mongodb.uri"], "://")
	uri := "mongodb://nobody:hunter2@" + servers[strings.LastIndex(servers, "@")+1:]
	assert.NotContains(t, refused(store, "MongoDB refused the user name or password", harness.Settings{"mongodb.uri": uri}, "serve"), "hunter2")
}

func TestConfigCheckNamesTheFileThatItRead(t *testing.T) {
	t.Parallel()
	for name, said := range map[string]string{"config.yaml": "file:    config.yaml\n", "config.yaml.txt": "config.yaml.txt is not read", "config.yml": "file:    none\n"} {
		check := harness.Embedded(t).Command(nil, "config", "check")
		require.NoError(t, os.WriteFile(filepath.Join(check.Dir, name), []byte("locale: en\n"), 0o600))
		output, err := check.CombinedOutput()
		require.NoError(t, err, "%s", output)
		assert.Contains(t, string(output), said)
	}
}
