package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"

	"authcenter/app"
	"authcenter/internal/userfile"
	"authcenter/models"
	"authcenter/services/people/userimport"
)

func usersCommand() *cobra.Command {
	users := group("users", "Import and export users", importCommand(), exportCommand())
	users.PersistentFlags().String("tenant", models.DefaultTenant, "the users' tenant")
	return users
}

func chosenTenant(cmd *cobra.Command, instance *app.App) (models.ID, error) {
	name := cmd.Flag("tenant").Value.String()
	tenant, err := instance.Store.Tenants.ByName(cmd.Context(), models.TenantName(name))
	if errors.Is(err, models.NotFound) {
		return "", fmt.Errorf("there is no tenant %q", name)
	} else if err != nil {
		return "", err
	}
	return tenant.ID, nil
}

func importCommand() *cobra.Command {
	var opts userimport.Options
	var reportPath string
	command := &cobra.Command{
		Use: "import FILE", Short: "Create users from CSV, XLSX, JSON Lines, or an export of Keycloak or Auth0", Args: cobra.ExactArgs(1),
		Long: "Users who exist are left alone. A row that fails is reported and does not stop the others, but the exit status is then 1.",
		RunE: func(cmd *cobra.Command, args []string) error {
			cfg, err := loadConfig(cmd)
			if err != nil {
				return err
			}
			if sameFile(reportPath, args[0]) {
				return errors.New("--report would replace the file that is being imported")
			}
			if err := spareOwnFiles(cmd, cfg, reportPath); err != nil {
				return err
			}
			return withInput(cmd, args[0], func(content *io.SectionReader) error {
				return open(cmd, cfg, func(instance *app.App) error { return importUsers(cmd, instance, content, opts, reportPath) })
			})
		},
	}
	flags := command.Flags()
	flags.BoolVar(&opts.DryRun, "dry-run", false, "report, and write nothing")
	flags.StringVar(&opts.Encoding, "encoding", "", "the file's encoding, if it is not UTF-8, UTF-16 or GBK")
	flags.StringVar(&opts.Sheet, "sheet", "", "the sheet to read, if several have users")
	flags.StringVar(&reportPath, "report", "", "write the outcome of every row to this CSV file")
	return command
}

func importUsers(cmd *cobra.Command, instance *app.App, content *io.SectionReader, opts userimport.Options, reportPath string) error {
	tenant, err := chosenTenant(cmd, instance)
	if err != nil {
		return err
	}
	if !opts.DryRun {
		// As a first start would, since a store that has users never gets a first admin.
		if created, err := ensureAdmin(cmd.Context(), instance, cmd.ErrOrStderr()); err != nil {
			return err
		} else if created {
			cmd.PrintErrf("No server has used this store yet (%s).\n", describeStore(instance.Config))
		}
	}
	opts.Progress = progressBar()
	report, err := instance.Transfer.Import(cmd.Context(), tenant, content, opts)
	if report == nil {
		return err
	}
	if reportPath != standardStream {
		printReport(cmd, report)
	}
	if err != nil {
		err = fmt.Errorf("stopped after %d of %d rows; running it again continues: %w", len(report.Rows), report.Total, err)
	} else if report.Failed > 0 {
		err = fmt.Errorf("%d of %d rows failed", report.Failed, report.Total)
	}
	if reportPath != "" {
		err = errors.Join(err, withOutput(cmd, reportPath, func(w io.Writer) error { return writeReport(w, report) }))
	}
	return err
}

// progressBar is nil unless someone is watching.
func progressBar() func(done, total int) {
	if !watched() {
		return nil
	}
	var bar *progressbar.ProgressBar
	return func(done, total int) {
		if bar == nil {
			bar = progressbar.NewOptions(max(total, 1), progressbar.OptionSetWriter(os.Stderr), progressbar.OptionShowCount(),
				progressbar.OptionClearOnFinish(), progressbar.OptionThrottle(100*time.Millisecond))
		}
		_ = bar.Set(done)
	}
}

// listedRows keeps the output readable when a whole column is wrong.
const listedRows = 200

func printReport(cmd *cobra.Command, report *userimport.Report) {
	listed := 0
	for _, row := range report.Rows {
		if row.Message == "" {
			continue
		}
		if listed++; listed <= listedRows {
			cmd.Printf("row %d %q %s: %s\n", row.Row, row.Name, row.Outcome, strings.TrimPrefix(row.Field+": "+row.Message, ": "))
		}
	}
	if listed > listedRows {
		cmd.Printf("... and %d more; --report FILE lists every row.\n", listed-listedRows)
	}
	for _, note := range report.Notes {
		cmd.Println(note)
	}
	cmd.Printf("Read %d rows (%s): %d created, %d existing, %d skipped, %d failed.\n",
		report.Total, strings.TrimSuffix(report.Format+", "+report.Encoding, ", "), report.Created, report.Existing, report.Skipped, report.Failed)
	if report.DryRun {
		cmd.Println("This was a dry run: nothing was written.")
	}
}

func writeReport(w io.Writer, report *userimport.Report) error {
	return userfile.WriteCSV(w, func(yield func([]string, error) bool) {
		more := yield([]string{"row", "name", "outcome", "field", "message"}, nil)
		for i := 0; more && i < len(report.Rows); i++ {
			row := report.Rows[i]
			more = yield([]string{strconv.Itoa(row.Row), row.Name, string(row.Outcome), row.Field, row.Message}, nil)
		}
	}, 0)
}

func exportCommand() *cobra.Command {
	var format string
	var noHashes bool
	command := &cobra.Command{
		Use: "export [FILE]", Short: "Write the users, with their password hashes, to a file or to standard output", Args: cobra.MaximumNArgs(1),
		RunE: withApp(func(cmd *cobra.Command, args []string, instance *app.App) error {
			tenant, err := chosenTenant(cmd, instance)
			if err != nil {
				return err
			}
			path := append(args, standardStream)[0]
			if err := spareOwnFiles(cmd, instance.Config, path); err != nil {
				return err
			}
			byName := map[string]userfile.Format{".xlsx": userfile.XLSX, ".jsonl": userfile.JSONLines, ".ndjson": userfile.JSONLines, ".json": userfile.JSONLines}
			opts := userimport.ExportOptions{WithHashes: !noHashes}
			opts.Format = cmp.Or(userfile.Format(format), byName[strings.ToLower(filepath.Ext(path))], userfile.CSV)
			var count int
			err = withOutput(cmd, path, func(w io.Writer) (err error) {
				count, err = instance.Transfer.Export(cmd.Context(), tenant, w, opts)
				return err
			})
			if err == nil && path != standardStream {
				cmd.Printf("Wrote %d users to %s.\n", count, path)
			}
			return err
		}),
	}
	command.Flags().StringVar(&format, "format", "", "csv, xlsx or jsonl (default: by the file's name, else csv)")
	command.Flags().BoolVar(&noHashes, "no-hashes", false, "leave out the password hashes")
	return command
}
