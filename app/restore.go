package app

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository/sqlite"
	"authcenter/services/operations/backup"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/keys"
)

// CheckBackup reads a whole backup and tries the settings' secrets on it. It touches no store.
func CheckBackup(ctx context.Context, cfg *config.Config, content *io.SectionReader, opening backup.Keys) (*backup.Checked, error) {
	// A secret that an earlier start generated is read, but none is generated: it could only be wrong.
	if _, err := os.Stat(cfg.GeneratedSecretPath()); err == nil {
		if err := cfg.EnsureSecret(); err != nil {
			return nil, err
		}
	}
	return backup.Source{
		Content: content, Keys: opening, Secrets: keys.SecretsOf(cfg.JWT), Blanks: sqlite.Unopened().Archive.Blanks(),
		Hasher: newHasher(cfg),
	}.Check(ctx)
}

// Restore loads a checked backup into the unused store of the settings, and records that in it.
func Restore(ctx context.Context, cfg *config.Config, opts Options, checked *backup.Checked, endSessions bool) error {
	store, err := openStore(ctx, cfg, opts, nil)
	if err != nil {
		return err
	}
	if err := errors.Join(checked.Restore(ctx, store.Archive, endSessions), store.Close(context.WithoutCancel(ctx))); err != nil {
		return err
	}
	instance, err := Open(ctx, cfg, opts)
	if err != nil {
		return fmt.Errorf("the backup was restored, but the store does not open: %w", err)
	}
	err = instance.Audit.Commit(ctx, audit.Event{Tenant: models.SystemTenant, Action: audit.BackupRestore, Details: map[string]string{
		"backup_time": checked.CreatedAt.Format(time.RFC3339), "sha256": checked.SHA256, "end_sessions": strconv.FormatBool(endSessions),
	}})
	return errors.Join(err, instance.Close())
}
