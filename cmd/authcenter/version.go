package main

import (
	"cmp"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"authcenter/repository"
)

// release is set by scripts/dist.sh to the version in the archive's name.
var release string

func versionCommand() *cobra.Command {
	return &cobra.Command{Use: "version", Short: "Print the version", Args: cobra.NoArgs, Run: func(cmd *cobra.Command, _ []string) {
		var stamped string
		if build, ok := debug.ReadBuildInfo(); ok {
			stamped = build.Main.Version
		}
		cmd.Printf("authcenter %s, store format %d, %s, %d migration steps\n", cmp.Or(release, stamped, "(devel)"), repository.FormatVersion, runtime.Version(), len(repository.AllSteps()))
	}}
}
