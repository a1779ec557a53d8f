package backup_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/services/operations/backup"
	"authcenter/tests/harness"
)

// useBackupSettings gives a running instance a service with other settings, which no schedule calls.
func useBackupSettings(s *harness.Server, settings config.Backup) {
	s.App.Backups = backup.NewService(backup.Deps{Store: s.App.Store, Audit: s.App.Audit, Clock: s.App.Clock, Log: s.App.Log, Settings: settings})
}

func TestOneInstanceBacksUpEachIntervalAndOldFilesGo(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		folder := filepath.Join(t.TempDir(), "backups")
		servers := []*harness.Server{store.Start(), store.Start()}
		// Set after the start, so that only this test decides when an instance looks.
		for _, s := range servers {
			useBackupSettings(s, config.Backup{Dir: folder, Interval: time.Hour, Keep: 2})
		}
		look := func() []string {
			for _, err := range harness.AtOnce(8, func(i int) error { return servers[i%2].App.Backups.SaveIfDue(t.Context()) }) {
				require.NoError(t, err)
			}
			files, err := filepath.Glob(filepath.Join(folder, "authcenter-*.gz"))
			require.NoError(t, err)
			return files
		}
		last := func() time.Time {
			at, err := servers[1].App.Backups.Last(t.Context())
			require.NoError(t, err)
			return at
		}

		require.NoError(t, os.WriteFile(folder, nil, 0o600))
		assert.Empty(t, look())
		assert.Contains(t, servers[0].Log.String()+servers[1].Log.String(), "the scheduled backup failed")
		assert.Zero(t, last())
		require.NoError(t, os.Remove(folder))
		store.Advance(3 * time.Minute)

		first := look()
		require.Len(t, first, 1)
		assert.WithinDuration(t, store.Now(), last(), time.Minute)
		foreign, draft := filepath.Join(folder, "authcenter-before-upgrade"), filepath.Join(folder, ".authcenter-crashed.partial")
		require.NoError(t, os.WriteFile(foreign, nil, 0o600))
		require.NoError(t, os.WriteFile(draft, nil, 0o600))
		require.NoError(t, os.Chtimes(draft, time.Time{}, time.Now().Add(-2*time.Hour)))
		store.Advance(30 * time.Minute)
		assert.Equal(t, first, look())
		var files []string
		for range 2 {
			store.Advance(time.Hour)
			files = look()
			assert.Len(t, files, 2)
		}
		assert.NoFileExists(t, first[0])
		assert.NoFileExists(t, draft)
		assert.FileExists(t, foreign)
		assert.Equal(t, 3, strings.Count(servers[0].Log.String()+servers[1].Log.String(), "a scheduled backup was written"))
		newest, err := os.ReadFile(files[1])
		require.NoError(t, err)
		require.NoError(t, restore(harness.Embedded(t), newest, false))
	})
}

func TestAServerKeepsTheScheduleOfItsSettings(t *testing.T) {
	t.Parallel()
	store, folder := harness.Embedded(t), t.TempDir()
	for key, value := range map[string]string{"backup.keep": "0", "backup.interval": "0s", "backup.passphrase": "short", "backup.recipients": "nobody"} {
		_, err := config.Load("", store.Environ(harness.Settings{key: value}))
		assert.ErrorContains(t, err, key)
	}
	store.Start(harness.Settings{"backup.dir": folder, "backup.interval": "2s", "backup.passphrase": "a made-up passphrase"})
	harness.Eventually(t, "an encrypted backup is written", func() bool {
		files, _ := filepath.Glob(filepath.Join(folder, "authcenter-*.jsonl.gz.age"))
		return len(files) > 0
	})
}
