package main

import (
	"fmt"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"authcenter/app"
)

func keysCommand() *cobra.Command {
	var leaked bool
	rotate := &cobra.Command{
		Use: "rotate", Short: "Replace the signing keys", Args: cobra.NoArgs,
		Long: "New keys are published at once and sign after ten minutes; old ones verify until their tokens have expired.",
		RunE: withApp(func(cmd *cobra.Command, args []string, instance *app.App) error {
			if err := instance.Keys.Rotate(cmd.Context(), leaked); err != nil {
				return err
			}
			return listKeys(cmd, args, instance)
		}),
	}
	rotate.Flags().BoolVar(&leaked, "now", false, "for a leaked key: drop the old keys, and with them every access token, at once")
	list := &cobra.Command{Use: "list", Short: "List the signing keys", Args: cobra.NoArgs, RunE: withApp(listKeys)}
	return group("keys", "Work with the signing keys", list, rotate)
}

func listKeys(cmd *cobra.Command, _ []string, instance *app.App) error {
	published, err := instance.Keys.Published(cmd.Context())
	if err != nil {
		return err
	}
	rows := "KID\tUSE\tALGORITHM\tSTATE\tRETIRES\n"
	for _, key := range published {
		signer, err := instance.Keys.Signer(cmd.Context(), key.Use)
		if key.Extra {
			signer, err = instance.Keys.AccessSigner(cmd.Context(), key.Algorithm)
		}
		if err != nil {
			return err
		}
		state, retires := "verifying", "-"
		if key.KID == signer.KID {
			state = "signing"
		} else if key.ActivatesAt.After(instance.Clock()) {
			state = "signs from " + key.ActivatesAt.Format(time.RFC3339)
		}
		if key.RetiresAt != nil {
			retires = key.RetiresAt.Format(time.RFC3339)
		}
		rows += fmt.Sprintf("%s\t%s\t%s\t%s\t%s\n", key.KID, key.Use, key.Algorithm, state, retires)
	}
	table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
	if _, err := table.Write([]byte(rows)); err != nil {
		return err
	}
	return table.Flush()
}
