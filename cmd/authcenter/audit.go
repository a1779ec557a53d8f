package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"authcenter/app"
	"authcenter/models"
	"authcenter/services/platform/audit"
)

func auditCommand() *cobra.Command {
	var logs []string
	verify := &cobra.Command{
		Use: "verify", Short: "Name every audit event that was edited, removed, reordered or added", Args: cobra.NoArgs,
		RunE: withApp(func(cmd *cobra.Command, _ []string, instance *app.App) error {
			checkpoints := map[models.ID]string{}
			for _, path := range logs {
				if err := readCheckpoints(path, checkpoints); err != nil {
					return fmt.Errorf("--log %s: %w", path, err)
				}
			}
			verdict, err := instance.Audit.Verify(cmd.Context(), checkpoints)
			if err != nil {
				return err
			}
			for _, finding := range verdict.Findings {
				cmd.Println(finding)
			}
			cmd.Printf("Events: %d. Chains: %d. Checkpoints from logs: %d.\n", verdict.Events, verdict.Chains, len(checkpoints))
			if verdict.Unchained > 0 {
				cmd.Printf("Events from before there were chains, which cannot be checked: %d.\n", verdict.Unchained)
			}
			if verdict.Problems > 0 {
				return fmt.Errorf("the audit record is not as it was written; problems found: %d", verdict.Problems)
			}
			cmd.Println("The audit record is intact.")
			return nil
		}),
	}
	verify.Flags().StringArrayVar(&logs, "log", nil, "a server's log, to check against its checkpoints; may be repeated")
	return group("audit", "Check the audit record", verify)
}

func readCheckpoints(path string, found map[models.ID]string) error {
	file, err := os.Open(filepath.Clean(path))
	if err != nil {
		return err
	}
	return errors.Join(audit.ReadCheckpoints(file, found), file.Close())
}
