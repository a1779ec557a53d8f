package main

import (
	"errors"

	"github.com/spf13/cobra"

	"authcenter/app"
	"authcenter/models"
	"authcenter/services/platform/datasync"
)

// listedDrifts keeps the output short when one stale name has thousands of copies.
const listedDrifts = 100

func syncCommand() *cobra.Command {
	var check bool
	command := &cobra.Command{
		Use: "sync", Short: "Compare every copy and count with its source, and mend what differs", Args: cobra.NoArgs,
		RunE: withApp(func(cmd *cobra.Command, _ []string, instance *app.App) error {
			ctx, found := cmd.Context(), 0
			err := instance.Sync.EachTenant(ctx, func(tenant models.ID) error {
				return instance.Sync.Reconcile(ctx, tenant, !check, func(drift datasync.Drift) {
					if found++; found <= listedDrifts {
						cmd.Println(drift)
					}
				})
			})
			switch {
			case err != nil:
				return err
			case found == 0:
				cmd.Println("No drift: every copy and count matches its source.")
			case check:
				cmd.Printf("Differences found: %d\n", found)
				return errors.New("copies have drifted, or the sync job has not reached them yet; `authcenter sync` mends them")
			default:
				cmd.Printf("Differences mended: %d\n", found)
			}
			return nil
		}),
	}
	command.Flags().BoolVar(&check, "check", false, "change nothing, and exit non-zero if anything differs")
	return command
}
