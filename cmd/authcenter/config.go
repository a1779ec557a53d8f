package main

import "github.com/spf13/cobra"

func configCommand() *cobra.Command {
	return group("config", "Work with the settings", &cobra.Command{
		Use: "check", Short: "Report every problem in the settings, without touching the store", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			for _, warning := range cfg.Warnings {
				cmd.Println("Warning:", warning)
			}
			cmd.Printf("The settings are valid.\n  mode:    %s\n  address: %s\n  store:   %s\n", cfg.Server.Mode, cfg.Server.URL(), describeStore(cfg))
			return nil
		},
	})
}
