package main

import (
	"fmt"
	"path/filepath"

	"github.com/spf13/cobra"

	"authcenter/app"
	"authcenter/config"
)

func serveCommand() *cobra.Command {
	return &cobra.Command{Use: "serve", Short: "Run the server", Args: cobra.NoArgs, RunE: withApp(serve)}
}

func serve(cmd *cobra.Command, _ []string, instance *app.App) error {
	ctx, cfg := cmd.Context(), instance.Config
	for _, warning := range cfg.Warnings {
		instance.Log.Warn(warning)
	}
	handler, err := instance.Handler()
	if err != nil {
		return err
	}
	// Printed before anything else can fail, since there is no second chance; and to standard output, not the log.
	first, err := instance.EnsureFirstAdmin(ctx)
	if first != nil && first.Password != "" {
		cmd.Printf("First admin, shown only once:\n  username: %s\n  password: %s\n", first.Username, first.Password)
	}
	if err != nil {
		return err
	}
	if err := instance.Start(ctx); err != nil {
		return err
	}
	listener, err := instance.Listen(ctx)
	if err != nil {
		return fmt.Errorf("%w (server.host and server.port set the address)", err)
	}
	cmd.Printf("AuthCenter is ready at %s (listening on %s)\n  API:   %[1]s/swagger/index.html\n  store: %[3]s\n", cfg.Server.URL(), listener.Addr(), describeStore(cfg))
	return instance.Serve(ctx, listener, handler)
}

func describeStore(cfg *config.Config) string {
	if cfg.MongoDB.URI != "" {
		return "MongoDB, database " + cfg.MongoDB.Database
	}
	return "embedded, in " + filepath.Join(cfg.DataDir, app.EmbeddedFile)
}
