package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"authcenter/app"
	"authcenter/config"
	"authcenter/models"
)

func configPath(cmd *cobra.Command) string { return cmd.Flag("config").Value.String() }

// loadConfig gives the settings of a command other than serve. On a terminal its log holds only
// problems: the rest, such as audit checkpoints, is for collectors, and would bury the answer.
func loadConfig(cmd *cobra.Command) (*config.Config, error) {
	cfg, err := config.Load(configPath(cmd), os.Environ())
	if err == nil && cfg.Log.Level == "info" && watched() {
		cfg.Log.Level = "warn"
	}
	return cfg, err
}

func watched() bool {
	return term.IsTerminal(int(os.Stderr.Fd())) //nolint:gosec // a descriptor is small
}

// asCommand is a context whose audit events name the command.
func asCommand(cmd *cobra.Command) context.Context {
	return models.WithOrigin(cmd.Context(), &models.Origin{ActorName: "command line", UserAgent: cmd.CommandPath()})
}

// withApp makes a command's action out of work on a store that is in use. Run in the wrong
// folder, a command would otherwise make a store of its own, and report success on that.
func withApp(work func(cmd *cobra.Command, args []string, instance *app.App) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		cfg, err := loadConfig(cmd)
		if err != nil {
			return err
		}
		if used, err := app.InUse(cmd.Context(), cfg, app.Options{Clock: time.Now, Log: cmd.ErrOrStderr()}); err != nil {
			return err
		} else if !used {
			return fmt.Errorf("no server has used this store (%s): give this command the server's --config, environment and working folder", describeStore(cfg))
		}
		return open(cmd, cfg, func(instance *app.App) error { return work(cmd, args, instance) })
	}
}

// open runs work on an instance, whose store it creates if there is none.
func open(cmd *cobra.Command, cfg *config.Config, work func(*app.App) error) error {
	cmd.SetContext(asCommand(cmd))
	instance, err := app.Open(cmd.Context(), cfg, app.Options{Clock: time.Now, Log: cmd.ErrOrStderr()})
	if err != nil {
		return err
	}
	return errors.Join(work(instance), instance.Close())
}

// ensureAdmin prints a generated password even if it then fails, since there is no second chance.
func ensureAdmin(ctx context.Context, instance *app.App, out io.Writer) (created bool, err error) {
	first, err := instance.EnsureFirstAdmin(ctx)
	if first != nil && first.Password != "" {
		_, unprinted := fmt.Fprintf(out, "First admin, shown only once:\n  username: %s\n  password: %s\n", first.Username, first.Password)
		err = errors.Join(err, unprinted)
	}
	return first != nil, err
}

func describeStore(cfg *config.Config) string {
	if cfg.MongoDB.URI != "" {
		return "MongoDB, database " + cfg.MongoDB.Database
	}
	return "embedded, in " + filepath.Join(cfg.DataDir, app.EmbeddedFile)
}
