// Command authcenter runs and administers AuthCenter.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"authcenter/config"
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
