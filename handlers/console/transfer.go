package console

import (
	"cmp"
	"io"
	"slices"

	"authcenter/handlers/pages"
	"authcenter/handlers/router"
	"authcenter/internal/userfile"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/people/userimport"
)

const (
	reportedRows  = 300
	recentImports = 10
	// formAllowance is room for the fields beside the file.
	formAllowance = 64 << 10
)

func (t *table) transfer() {
	page := t.get("/admin/users/import", signedIn, func(r *request) error {
		if !r.may(exportUsers) {
			if err := createUsers.Admit(r.ctx, r.Authz, r.actor); err != nil {
				return err
			}
		}
		return r.showTransfer(data{})
	})
	upload := t.post("/admin/users/import", createUsers, (*request).importUsers, page)
	upload.limits = router.Policy{MaxBody: userimport.MaxUpload + formAllowance, Timeout: userimport.UploadTime}
	// The file is no part of what tells two forms apart, and importing one twice creates nobody twice.
	upload.repeatable = true
	upload.large = func(c *Console, v *pages.Visit) (bool, error) { return c.signedInWith(v, createUsers) }
	report := t.get("/admin/users/imports/:id", createUsers, func(r *request) error {
		stored, err := r.Transfer.Get(r.ctx, r.actor, r.id())
		if err != nil {
			return err
		}
		return r.show("import", data{"Import": stored, "Cut": len(stored.Rows) == userimport.KeptRows})
	})
	t.post("/admin/users/imports/:id/stop", createUsers, func(r *request) error {
		return r.toImport(r.Transfer.Stop(r.ctx, r.actor, r.id()))
	}, report)
	// A form, because an export is recorded, and another site could make a browser follow a link.
	export := t.post("/admin/users/export", exportUsers, (*request).exportUsers, page)
	export.limits.Timeout, export.repeatable = userimport.UploadTime, true
}

// showTransfer adds which of the page's two forms the person may use, and their recent imports.
func (r *request) showTransfer(shown data) error {
	shown["Imports"], shown["Exports"] = r.may(createUsers), r.may(exportUsers)
	recent, err := r.Transfer.List(r.ctx, r.actor, repository.ListQuery{Page: 1, PageSize: recentImports})
	if err != nil {
		return err
	}
	shown["Recent"] = recent.Items
	return r.show("transfer", shown)
}

func (r *request) toImport(stored *models.UserImport, err error) error {
	if err != nil {
		return err
	}
	return r.Redirect(r.Path(pages.HomePage + "/admin/users/imports/" + string(stored.ID)))
}

func (r *request) importUsers() error {
	file, header, err := r.Request.FormFile("file")
	if err != nil {
		return models.InvalidParams.Field("file", "is required")
	}
	content := make([]byte, header.Size)
	_, err = io.ReadFull(file, content)
	if err := cmp.Or(err, file.Close()); err != nil {
		return err
	}
	options := userimport.Options{DryRun: !r.form.has("for_real"), Encoding: r.form.short("encoding", 64), Sheet: r.form.short("sheet", 200)}
	if err := r.form.Err(); err != nil {
		return err
	}
	if !options.DryRun {
		return r.toImport(r.Transfer.Begin(r.ctx, r.actor, content, options))
	}
	report, err := r.Transfer.ImportAs(r.ctx, r.actor, content, options)
	if report == nil {
		return err
	}
	// A dry run that was cut short still says what it found. Of a long file, the rows that need attention come first.
	r.failure = err
	urgency := map[userimport.Outcome]int{"failed": -3, "skipped": -2}
	slices.SortStableFunc(report.Rows, func(a, b userimport.Result) int {
		return cmp.Or(urgency[a.Outcome]-urgency[b.Outcome], min(len(b.Message), 1)-min(len(a.Message), 1))
	})
	return r.showTransfer(data{"Report": report, "Rows": window(report.Rows, 1, reportedRows)})
}

func (r *request) exportUsers() error {
	format := choice(r.form, "format", userfile.CSV, userfile.XLSX, userfile.JSONLines)
	if err := r.form.Err(); err != nil {
		return err
	}
	r.Download("users."+string(format), func(to io.Writer) error {
		_, err := r.Transfer.Export(r.ctx, r.tenant, to, userimport.ExportOptions{Format: format})
		return err
	})
	return nil
}
