package main

import (
	"errors"
	"fmt"
	"os"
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
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := config.Load(configPath(cmd), os.Environ())
			if err != nil {
				return err
			}
			if demo && cfg.Server.Production() {
				return errors.New("--demo is refused while server.mode is production: it creates accounts")
			}
			return open(cmd, cfg, func(instance *app.App) error { return serve(cmd, instance, demo) })
		},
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
	// To standard output, not the log.
	if _, err := ensureAdmin(ctx, instance, cmd.OutOrStdout()); err != nil {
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
