package api

import (
	"context"
	"io"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"authcenter/internal/userfile"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/people/userimport"
)

// Transfer is the import and export of users.
type Transfer struct{ Transfer *userimport.Service }

const uploadReadTime = 2 * time.Minute

// Mount adds the operations.
func (h Transfer) Mount(a *API) {
	section := a.Section("Import and export", "Users from and to files. Password hashes are exported only by the command line.")
	manage := middleware.Needs(models.ManageUsers)
	Register(section, Op{
		ID: "importUsers", Route: "POST /users/import", Summary: "Import users", Access: manage.For(models.CreateUsers), MaxBody: userimport.MaxUpload, Timeout: userimport.UploadTime,
		Description: "The body is the file: CSV, XLSX, JSON Lines, or an export of Keycloak or Auth0. " +
			"Users who exist are left alone, and a row that fails does not stop the others. It ends if the caller leaves: `POST /users/imports` does not.",
		Adjust: func(op *huma.Operation) { op.BodyReadTimeout = uploadReadTime },
	}, h.importUsers)
	Register(section, Op{
		ID: "exportUsers", Route: "GET /users/export", Summary: "Export users", Access: manage.For(models.ReadUsers), Timeout: userimport.UploadTime,
		Adjust: repliesWithFile(userfile.CSV, userfile.XLSX, userfile.JSONLines),
	}, h.exportUsers)
	h.mountImports(section, manage.For(models.CreateUsers))
}

type importInput struct {
	DryRun   bool   `query:"dry_run" doc:"Report, and write nothing."`
	Encoding string `query:"encoding" doc:"Needed if the file is not UTF-8, UTF-16 or GBK."`
	Sheet    string `query:"sheet" doc:"Needed if several sheets have users."`
	RawBody  []byte `contentType:"application/octet-stream"`
}

// ImportReport is the fate of a file, row by row.
type ImportReport userimport.Report

func (h Transfer) importUsers(ctx context.Context, in *importInput) (*Reply[ImportReport], error) {
	view := func(report *userimport.Report) ImportReport { return ImportReport(*report) }
	return Show(view)(h.Transfer.ImportAs(ctx, Actor(ctx), in.RawBody, userimport.Options{DryRun: in.DryRun, Encoding: in.Encoding, Sheet: in.Sheet}))
}

type exportUsersInput struct {
	Format userfile.Format `query:"format" enum:"csv,xlsx,jsonl" default:"csv"`
}

func (h Transfer) exportUsers(ctx context.Context, in *exportUsersInput) (*huma.StreamResponse, error) {
	return sendFile("users."+string(in.Format), func(to io.Writer) error {
		_, err := h.Transfer.Export(ctx, Tenant(ctx), to, userimport.ExportOptions{Format: in.Format})
		return err
	}), nil
}
