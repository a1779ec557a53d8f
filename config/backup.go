package config

// BackupSettings is the section of scheduled backups.
type BackupSettings struct{}

func backupDefaults() BackupSettings { return BackupSettings{} }

func (c *Config) validateBackup(*problems) {}
