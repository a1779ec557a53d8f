package main

import (
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"authcenter/repository"
)

func versionCommand() *cobra.Command {
	return &cobra.Command{Use: "version", Short: "Print the version", Args: cobra.NoArgs, Run: func(cmd *cobra.Command, _ []string) {
		version := "(devel)"
		if build, ok := debug.ReadBuildInfo(); ok && build.Main.Version != "" {
			version = build.Main.Version
		}
		cmd.Printf("authcenter %s, store format %d, %s\n", version, repository.FormatVersion, runtime.Version())
	}}
}
