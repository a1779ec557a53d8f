// Command authcenter runs and administers AuthCenter.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"authcenter/app"
	"authcenter/config"
	"authcenter/models"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal the default handling is back, so a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	if err := rootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "authcenter:", err)
		os.Exit(1)
	}
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use: "authcenter", Short: "Sign people in once, and decide what they may do",
		SilenceUsage: true, SilenceErrors: true, CompletionOptions: cobra.CompletionOptions{HiddenDefaultCmd: true},
	}
	root.SetOut(os.Stdout)
	root.PersistentFlags().String("config", "", "settings file (default: "+config.DefaultFile+" in the working folder, if there is one)")
	root.AddCommand(serveCommand(), versionCommand(), configCommand(), adminCommand(), keysCommand(), syncCommand(), readyCommand(),
		auditCommand(), usersCommand(), backupCommand(), restoreCommand())
	return root
}

// group is a command that only holds others. Unlike cobra's default, it fails on a misspelt one.
func group(name, short string, commands ...*cobra.Command) *cobra.Command {
	command := &cobra.Command{Use: name, Short: short, Args: cobra.NoArgs, RunE: func(cmd *cobra.Command, _ []string) error {
		return errors.New("a subcommand is needed\n\n" + cmd.UsageString())
	}}
	command.AddCommand(commands...)
	return command
}

func loadConfig(cmd *cobra.Command) (*config.Config, error) {
	path, err := cmd.Flags().GetString("config")
	if err != nil {
		return nil, err
	}
	return config.Load(path, os.Environ())
}

// asCommand is a context whose audit events name the command.
func asCommand(cmd *cobra.Command) context.Context {
	return models.WithOrigin(cmd.Context(), &models.Origin{ActorName: "command line", UserAgent: cmd.CommandPath()})
}

// withApp makes a command's action out of work on an open instance.
func withApp(work func(cmd *cobra.Command, args []string, instance *app.App) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		cfg, err := loadConfig(cmd)
		if err != nil {
			return err
		}
		cmd.SetContext(asCommand(cmd))
		instance, err := app.Open(cmd.Context(), cfg, app.Options{Clock: time.Now, Log: cmd.ErrOrStderr()})
		if err != nil {
			return err
		}
		return errors.Join(work(cmd, args, instance), instance.Close())
	}
}
