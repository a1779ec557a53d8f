package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"authcenter/app"
	"authcenter/config"
)

func serveCommand() *cobra.Command {
	var demo bool
	command := &cobra.Command{
		Use: "serve", Short: "Run the server", Args: cobra.NoArgs,
		// Before the store is opened, so that a refused start writes nothing.
		PreRunE: func(cmd *cobra.Command, _ []string) error {
			if !demo {
				return nil
			}
			cfg, err := loadConfig(cmd)
			if err == nil && cfg.Server.Production() {
				return errors.New("--demo is refused while server.mode is production: it creates accounts")
			}
			return err
		},
		RunE: withApp(func(cmd *cobra.Command, _ []string, instance *app.App) error { return serve(cmd, instance, demo) }),
	}
	command.Flags().BoolVar(&demo, "demo", false, "fill an empty store with a few users, categories, tags and documents")
	return command
}

func serve(cmd *cobra.Command, instance *app.App, demo bool) error {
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
	if demo {
		if err := fillDemo(cmd, instance); err != nil {
			return err
		}
	}
	// First, so that whoever finds the HTTP port open can use both.
	grpcListener, err := instance.ListenGRPC(ctx)
	if err != nil {
		return fmt.Errorf("%w (grpc.host and grpc.port set the address)", err)
	}
	listener, err := instance.Listen(ctx)
	if err != nil {
		return fmt.Errorf("%w (server.host and server.port set the address)", err)
	}
	cmd.Printf("AuthCenter is ready at %s (listening on %s)\n  API:   %[1]s/swagger/index.html\n  store: %[3]s\n", cfg.Server.URL(), listener.Addr(), describeStore(cfg))
	go instance.TuneRuntime(ctx)
	// If either server fails, the other stops too.
	servers, ctx := errgroup.WithContext(ctx)
	servers.Go(func() error { return instance.Serve(ctx, listener, handler) })
	if grpcListener != nil {
		cmd.Printf("  gRPC:  %s\n", grpcListener.Addr())
		servers.Go(func() error { return instance.ServeGRPC(ctx, grpcListener, handler) })
	}
	return servers.Wait()
}

func fillDemo(cmd *cobra.Command, instance *app.App) error {
	accounts, err := instance.FillDemo(cmd.Context())
	if accounts != nil {
		cmd.Printf("Demo users, shown only once:\n  usernames: %s\n  password for all: %s\n", strings.Join(accounts.Usernames, ", "), accounts.Password)
	} else if err == nil {
		cmd.Println("The store is not empty, so --demo added nothing.")
	}
	return err
}

func describeStore(cfg *config.Config) string {
	if cfg.MongoDB.URI != "" {
		return "MongoDB, database " + cfg.MongoDB.Database
	}
	return "embedded, in " + filepath.Join(cfg.DataDir, app.EmbeddedFile)
}
