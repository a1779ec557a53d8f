package config

import (
	"errors"
	"strings"
	"time"
	"unicode/utf8"

	"filippo.io/age"
)

// BackupSettings is the section of backups.
type BackupSettings struct {
	Backup Backup `mapstructure:"backup"`
}

// Backup says how backups are encrypted, and, with Dir, when they are made.
type Backup struct {
	Dir      string        `mapstructure:"dir"`
	Interval time.Duration `mapstructure:"interval"`
	Keep     int           `mapstructure:"keep"`
	// Recipients are age public keys. With them, the server cannot read its own backups.
	Recipients []string `mapstructure:"recipients"`
	Passphrase Secret   `mapstructure:"passphrase"`
}

// MinPassphrase is in characters.
const MinPassphrase = 12

func backupDefaults() BackupSettings {
	return BackupSettings{Backup: Backup{Interval: 24 * time.Hour, Keep: 7}}
}

func (c *Config) validateBackup(found *problems) {
	backup := c.Backup
	found.require(backup.Interval >= time.Second, "backup.interval", "must be at least 1s; to make no scheduled backups, leave backup.dir empty")
	found.require(backup.Keep >= 1, "backup.keep", "must be 1 or more")
	found.require(backup.Passphrase == "" || utf8.RuneCountInString(string(backup.Passphrase)) >= MinPassphrase, "backup.passphrase", "must be at least %d characters", MinPassphrase)
	found.require(backup.Passphrase == "" || len(backup.Recipients) == 0, "backup.passphrase", "cannot be used beside backup.recipients: keep one")
	_, err := backup.PublicKeys()
	found.require(err == nil, "backup.recipients", "must hold age public keys, which begin with age1")
}

// PublicKeys parses Recipients. Its error does not quote them, since one may be the private key by mistake.
func (b Backup) PublicKeys() ([]age.Recipient, error) {
	if len(b.Recipients) == 0 {
		return nil, nil
	}
	keys, err := age.ParseRecipients(strings.NewReader(strings.Join(b.Recipients, "\n")))
	if err != nil {
		return nil, errors.New("a recipient must be a whole age public key, which begins with age1")
	}
	return keys, nil
}
