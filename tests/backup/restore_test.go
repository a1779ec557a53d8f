package backup_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"filippo.io/age"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/services/operations/backup"
	"authcenter/services/platform/keys"
	"authcenter/tests/harness"
)

func TestAStoreMovesToEitherKindWhole(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s := store.Start(samePlace)
		_, err := s.App.FillDemo(t.Context())
		require.NoError(t, err)
		admin, acme := s.Admin(), s.NewTenant("acme")
		user, gone := admin.NewUser("zhang", "Editor"), admin.NewUser("gone")
		gone.Post("/auth/logout", nil).Is(http.StatusNoContent)
		document := publish(admin, "Quokka handbook")
		user.Post("/documents/"+document+"/comments", harness.JSON{"content": "好"}).Is(http.StatusCreated)
		user.Post("/ai/chat", harness.JSON{"message": "quokka"}).Is(http.StatusOK)
		admin.Post("/applications", harness.JSON{"name": "wiki", "redirect_uris": []string{"https://wiki.example.com/cb"}}).Is(http.StatusCreated)
		published := s.Get("//.well-known/jwks.json").Body
		s.Stop()

		stopped, err := store.Open(&harness.Buffer{})
		require.NoError(t, err)
		defer func() { assert.NoError(t, stopped.Close()) }()
		want := contents(t, stopped.Store)
		// Leases are let go, and MongoDB's TTL monitor may remove them at any time.
		maps.DeleteFunc(want, func(key, _ string) bool { return strings.HasPrefix(key, "counters/") })
		var file bytes.Buffer
		summary, err := stopped.Backups.Stream(t.Context(), &file)
		require.NoError(t, err)
		assert.EqualValues(t, map[bool]string{true: "snapshot", false: "per-document"}[store.Mongo == nil], summary.Consistency)

		for _, target := range []*harness.Store{harness.Embedded(t), harness.MongoDB(t)} {
			require.NoError(t, restore(target, file.Bytes(), false))
			loaded, err := target.Open(&harness.Buffer{})
			require.NoError(t, err)
			got := contents(t, loaded.Store)
			require.NoError(t, loaded.Close())
			for key, doc := range want {
				require.Equal(t, doc, got[key], key)
			}

			moved := target.Start(samePlace)
			moved.Verify(user.Token, "knowledge:PUBLISH").Is(http.StatusOK)
			moved.Verify(gone.Token, "").Is(http.StatusUnauthorized)
			moved.Refresh(acme.RefreshToken).Is(http.StatusOK)
			assert.Equal(t, published, moved.Get("//.well-known/jwks.json").Body)
			again := moved.Login("zhang", harness.Password)
			assert.Equal(t, []string{document}, again.Get("/documents?q=quokka").Strs("items.#.id"))
			there := moved.Admin()
			assert.Contains(t, there.Get("/users?role_id="+there.RoleID("Editor")).Strs("items.#.id"), user.ID)
			there.Post("/users", harness.JSON{"username": "zhang"}).Fails(http.StatusConflict, "CONFLICT")
			assert.Equal(t, summary.SHA256, there.Get("/audit?action=backup.restore").Str("items.0.details.sha256"))

			verdict, err := moved.App.Audit.Verify(t.Context(), nil)
			require.NoError(t, err)
			assert.Empty(t, verdict.Findings)
			assert.GreaterOrEqual(t, int64(verdict.Events), summary.Counts["audit_events"])

			require.ErrorContains(t, restore(target, file.Bytes(), false), "not empty")
			again.Get("/me").Is(http.StatusOK)
		}

		// A store that a command has opened, but that was never served, is still empty.
		cautious := harness.Embedded(t)
		opened, err := cautious.Open(&harness.Buffer{}, harness.Settings{"jwt.secret": strings.Repeat("other", 8)})
		require.NoError(t, err)
		require.NoError(t, opened.Close())
		require.NoError(t, restore(cautious, file.Bytes(), true))
		moved := cautious.Start(samePlace)
		moved.Verify(user.Token, "").Is(http.StatusUnauthorized)
		moved.Refresh(user.RefreshToken).Is(http.StatusUnauthorized)
		moved.Login("zhang", harness.Password)
	})
}

func TestDamageAndWrongSecretsAreRefusedBeforeAnythingIsWritten(t *testing.T) {
	t.Parallel()
	const pepper = "a-pepper-for-this-test"
	s, target := harness.Embedded(t).Start(harness.Settings{"password.pepper": pepper}), harness.Embedded(t)
	file := backUp(s)
	unzipped, err := gzip.NewReader(bytes.NewReader(file))
	require.NoError(t, err)
	plain, err := io.ReadAll(unzipped)
	require.NoError(t, err)
	checked, err := check(target, plain, backup.Keys{})
	require.NoError(t, err)
	assert.Contains(t, checked.Warnings[0], "1 users cannot sign in by password until their pepper")

	identity, err := age.GenerateX25519Identity()
	require.NoError(t, err)
	useBackupSettings(s, config.Backup{Recipients: []string{identity.Recipient().String()}})
	sealed, opening := backUp(s), backup.Keys{Identities: config.Secret(identity.String())}
	checked, err = check(target, sealed, opening, harness.Settings{"password.pepper": pepper})
	require.NoError(t, err)
	assert.Empty(t, checked.Warnings)

	for name, whole := range map[string][]byte{"zipped": file, "plain": plain[:len(plain)-1], "encrypted": sealed} {
		// The first ten bytes of gzip include a time and a system, which nothing checks.
		for at := len(whole) - 1; at > 10; at -= len(whole)/40 + 1 {
			flipped := bytes.Clone(whole)
			flipped[at] ^= 0x10
			_, err := check(target, flipped, opening)
			require.Error(t, err, "%s, changed at %d", name, at)
			_, err = check(target, whole[:at], opening)
			require.Error(t, err, "%s, cut at %d", name, at)
		}
	}
	lines := strings.SplitAfter(string(plain), "\n")
	for content, cause := range map[string]string{
		"":                       "not an AuthCenter backup",
		"SQLite format 3\x00":    "an embedded store, not a backup",
		"username,email\n":       "not an AuthCenter backup",
		string(plain) + lines[1]: "checksum",
		strings.Replace(string(plain), lines[3], "", 1):                                      "checksum",
		strings.Replace(string(plain), `"username":"admin"`, `"username":"admix"`, 1):        "checksum",
		strings.Replace(string(plain), `"authcenter_backup":2`, `"authcenter_backup":99`, 1): "format version 99",
		strings.Replace(string(plain), `"in":"users"`, `"in":"robots"`, 1):                   "newer AuthCenter",
		strings.Replace(string(plain), `"username":`, `"shoe_size":9,"username":`, 1):        "newer AuthCenter",
		string(sealed): "is encrypted",
	} {
		assert.ErrorContains(t, restore(target, []byte(content), false), cause)
	}
	_, err = check(target, sealed, backup.Keys{Passphrase: "not how it was encrypted"})
	assert.ErrorContains(t, err, "not the one")
	for _, wrong := range []string{strings.Repeat("wrong", 8), ""} {
		_, err = check(target, file, backup.Keys{}, harness.Settings{"jwt.secret": wrong})
		assert.ErrorIs(t, err, keys.ErrWrongSecret)
	}
	left, err := os.ReadDir(target.Base["data_dir"])
	require.NoError(t, err)
	assert.Empty(t, left)

	_, err = check(target, file, backup.Keys{}, harness.Settings{"jwt.secret": strings.Repeat("newer", 8), "jwt.previous_secrets": target.Base["jwt.secret"]})
	assert.NoError(t, err)
}

func TestTheCommandsBackUpABusyServer(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s, folder := store.Start(samePlace), t.TempDir()
		admin := s.Admin()
		file, passphrase := filepath.Join(folder, "live.age"), filepath.Join(folder, "passphrase")
		require.NoError(t, os.WriteFile(passphrase, []byte("\ufeffa made-up passphrase\r\n"), 0o600))
		before := admin.NewUser("before")
		command := store.Command(nil, "backup", file, "--passphrase-file", passphrase)
		done := make(chan error, 1)
		go func() { done <- command.Run() }()
		for i := 0; len(done) == 0; i++ {
			admin.Post("/users", harness.JSON{"username": fmt.Sprint("during", i)}).Is(http.StatusCreated)
		}
		require.NoError(t, <-done)
		last, err := s.App.Backups.Last(t.Context())
		require.NoError(t, err)
		assert.False(t, last.IsZero())

		target := harness.MongoDB(t)
		output, err := target.Run(harness.Settings{"backup.passphrase": "another passphrase"}, "restore", file)
		require.Error(t, err)
		assert.Contains(t, output, "nothing was written")
		output, err = target.Run(nil, "restore", file, "--passphrase-file", passphrase, "--check")
		require.NoError(t, err, output)
		collections, err := target.Mongo.ListCollectionNames(t.Context(), map[string]any{})
		require.NoError(t, err)
		assert.Empty(t, collections)
		output, err = target.Run(harness.Settings{"backup.passphrase": "a made-up passphrase"}, "restore", file)
		require.NoError(t, err, output)
		target.Start(samePlace).Verify(before.Token, "knowledge:READ").Is(http.StatusOK)

		piped, err := store.Command(nil, "backup", "-").Output()
		require.NoError(t, err)
		require.NoError(t, restore(harness.Embedded(t), piped, false))
		if store.Mongo == nil {
			output, err = store.Run(nil, "backup", filepath.Join(store.Base["data_dir"], "authcenter.db"))
			require.Error(t, err)
			assert.Contains(t, output, "the store itself")
		}
	})
}
