package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"authcenter/config"
)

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
			cmd.Printf("The settings are valid.\n  file:    %s\n  mode:    %s\n  address: %s\n  store:   %s\n",
				cmp.Or(config.Locate(configPath(cmd)), "none"), cfg.Server.Mode, cfg.Server.URL(), describeStore(cfg))
			return nil
		},
	})
}
