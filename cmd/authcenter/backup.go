package main

import (
	"errors"
	"fmt"
	"io"
	"time"
	"unicode/utf8"

	"github.com/spf13/cobra"

	"authcenter/app"
	"authcenter/config"
	"authcenter/services/operations/backup"
)

// secretIn reads a secret as the settings' _file keys do. Without a path it is empty.
func secretIn(path string) (config.Secret, error) {
	if path == "" {
		return "", nil
	}
	return config.ReadSecret(path)
}

func backupCommand() *cobra.Command {
	var passphraseFile string
	var recipients []string
	command := &cobra.Command{
		Use: "backup FILE", Short: "Write the whole store to a file, or with - to standard output", Args: cobra.ExactArgs(1),
		Long: "It works while the server runs. The file is encrypted as the flags say, or else as backup.recipients or backup.passphrase does.",
		RunE: withApp(func(cmd *cobra.Command, args []string, instance *app.App) error {
			backups := instance.Backups
			passphrase, err := secretIn(passphraseFile)
			if err != nil {
				return err
			}
			if passphrase != "" && utf8.RuneCountInString(string(passphrase)) < config.MinPassphrase {
				return fmt.Errorf("the passphrase must be at least %d characters", config.MinPassphrase)
			}
			if passphrase != "" || len(recipients) > 0 {
				backups = backups.EncryptingTo(passphrase, recipients)
			}
			if args[0] == standardStream {
				_, err := backups.Stream(cmd.Context(), cmd.OutOrStdout())
				return err
			}
			if err := spareOwnFiles(cmd, instance.Config, args[0]); err != nil {
				return err
			}
			summary, err := backups.Save(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			cmd.Printf("Wrote %s: %s, %s.\nRestoring it takes this server's jwt.secret, which is not in the file.\n",
				args[0], describeBackup(summary), map[bool]string{true: "encrypted", false: "not encrypted"}[backups.Encrypts()])
			return nil
		}),
	}
	command.Flags().StringVar(&passphraseFile, "passphrase-file", "", "encrypt with the passphrase in this file")
	command.Flags().StringArrayVar(&recipients, "recipient", nil, "encrypt to this age public key; may be repeated")
	command.MarkFlagsMutuallyExclusive("passphrase-file", "recipient")
	return command
}

func describeBackup(summary *backup.Summary) string {
	return fmt.Sprintf("%d documents, %d of them users, from %s (consistency: %s)",
		summary.Documents(), summary.Counts["users"], summary.CreatedAt.Format(time.RFC3339), summary.Consistency)
}

type restoreFlags struct {
	passphraseFile, identityFile string
	check, endSessions           bool
}

func restoreCommand() *cobra.Command {
	var flags restoreFlags
	command := &cobra.Command{
		Use: "restore FILE", Short: "Load a backup into an empty store of either kind", Args: cobra.ExactArgs(1),
		Long: "The whole file and jwt.secret are checked before anything is written. Start the server afterwards, not before.",
		RunE: func(cmd *cobra.Command, args []string) error {
			return withInput(cmd, args[0], func(content *io.SectionReader) error { return restore(cmd, content, flags) })
		},
	}
	command.Flags().StringVar(&flags.passphraseFile, "passphrase-file", "", "decrypt with the passphrase in this file (default: backup.passphrase)")
	command.Flags().StringVar(&flags.identityFile, "identity", "", "decrypt with the age private key in this file")
	command.Flags().BoolVar(&flags.check, "check", false, "check the file and the secret, and write nothing")
	command.Flags().BoolVar(&flags.endSessions, "end-sessions", false, "leave out sessions, codes and links, so that everyone signs in again")
	return command
}

func restore(cmd *cobra.Command, content *io.SectionReader, flags restoreFlags) error {
	cfg, err := loadConfig(cmd)
	if err != nil {
		return err
	}
	passphrase, passphraseErr := secretIn(flags.passphraseFile)
	identities, identityErr := secretIn(flags.identityFile)
	if err := errors.Join(passphraseErr, identityErr); err != nil {
		return err
	}
	if passphrase == "" {
		passphrase = cfg.Backup.Passphrase
	}
	ctx := asCommand(cmd)
	checked, err := app.CheckBackup(ctx, cfg, content, backup.Keys{Passphrase: passphrase, Identities: identities})
	if err != nil {
		return fmt.Errorf("%w; nothing was written", err)
	}
	if flags.check {
		cmd.Printf("The backup is whole, and jwt.secret opens its keys: %s.\n", describeBackup(checked.Summary))
	} else if err := app.Restore(ctx, cfg, app.Options{Clock: time.Now, Log: cmd.ErrOrStderr()}, checked, flags.endSessions); err != nil {
		return err
	} else {
		cmd.Printf("Restored %s.\n  store: %s\n", describeBackup(checked.Summary), describeStore(cfg))
	}
	for _, warning := range checked.Warnings {
		cmd.PrintErrln("warning:", warning)
	}
	return nil
}
