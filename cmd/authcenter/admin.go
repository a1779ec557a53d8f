package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"authcenter/app"
	"authcenter/models"
	"authcenter/services/people/login"
)

func adminCommand() *cobra.Command {
	var tenant string
	var fromInput bool
	named := func(args []string, instance *app.App) login.Identifier {
		return login.Identifier{Tenant: tenant, Username: append(args, instance.Config.Admin.Username)[0]}
	}
	reset := &cobra.Command{
		Use:   "reset-password [USERNAME or E-MAIL]",
		Short: "Set a user's password, end their sessions and lift their lockout",
		Long:  "Sets a random password and prints it. Without a name, it resets admin.username.",
		Args:  cobra.MaximumNArgs(1),
		RunE: withApp(func(cmd *cobra.Command, args []string, instance *app.App) error {
			password := instance.Hasher.Generate()
			if fromInput {
				typed, err := io.ReadAll(io.LimitReader(cmd.InOrStdin(), 4096))
				if err != nil {
					return err
				}
				password = strings.TrimRight(strings.TrimPrefix(string(typed), "\ufeff"), "\r\n")
			}
			user, err := instance.Accounts.ResetPassword(cmd.Context(), named(args, instance), password)
			if user == nil {
				return naming(named(args, instance), err)
			}
			cmd.Printf("Reset the password of %s and ended their sessions.\n", user.Label())
			if !fromInput {
				cmd.Printf("  password: %s\n", password)
			}
			if user.Status != models.Active {
				cmd.Printf("The account is %s: an admin must make it active before it can sign in.\n", user.Status)
			}
			return err
		}),
	}
	reset.Flags().BoolVar(&fromInput, "password-stdin", false, "read the new password from standard input")
	resetMFA := &cobra.Command{
		Use: "reset-mfa [USERNAME or E-MAIL]", Short: "Remove a user's second factors", Args: cobra.MaximumNArgs(1),
		RunE: withApp(func(cmd *cobra.Command, args []string, instance *app.App) error {
			user, err := instance.Accounts.ResetFactorsOf(cmd.Context(), named(args, instance))
			if err == nil {
				cmd.Printf("Removed the second factors of %s.\n", user.Label())
			}
			return naming(named(args, instance), err)
		}),
	}
	admin := group("admin", "Recover accounts", reset, resetMFA)
	admin.PersistentFlags().StringVar(&tenant, "tenant", models.DefaultTenant, "the user's tenant")
	return admin
}

// naming says who was not found, since the name and the tenant may be defaults that nobody typed.
func naming(who login.Identifier, err error) error {
	if errors.Is(err, models.NotFound) {
		return fmt.Errorf("there is no user %q in the tenant %q; `authcenter users export --no-hashes` lists its users", who.Username, who.Tenant)
	}
	return err
}
