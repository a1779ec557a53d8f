package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/people/userimport"
)

func (h Transfer) mountImports(section Section, access middleware.Access) {
	Register(section, Op{
		ID: "beginImport", Route: "POST /users/imports", Summary: "Import users in the background", Status: http.StatusAccepted,
		Access: access, MaxBody: userimport.MaxUpload, Timeout: userimport.UploadTime,
		Description: "The body is the file. The import goes on after the reply, and after a restart. Read its progress by its id.",
		Adjust:      func(op *huma.Operation) { op.BodyReadTimeout = uploadReadTime },
	}, h.beginImport)
	Register(section, Op{
		ID: "listImports", Route: "GET /users/imports", Summary: "List background imports", Access: access, Sorts: userimport.Sorts,
		Description: "The caller's own, or everyone's for an Admin, of the last seven days. `rows` is left out.",
	}, h.listImports)
	Register(section, Op{ID: "getImport", Route: "GET /users/imports/{id}", Summary: "Get an import's progress and report", Access: access}, h.getImport)
	Register(section, Op{
		ID: "stopImport", Route: "POST /users/imports/{id}/stop", Summary: "Stop an import", Access: access,
		Description: "It ends after the batch under way. The users whom it has created stay.",
	}, h.stopImport)
}

// UserImport is an import that runs in the background.
type UserImport struct {
	Stamps
	Status   models.ImportStatus `json:"status" enum:"waiting,running,stopping,done,failed,stopped"`
	UserID   models.ID           `json:"user_id" doc:"The user or application that began it."`
	Format   string              `json:"format"`
	Total    int                 `json:"total"`
	Created  int                 `json:"created"`
	Existing int                 `json:"existing"`
	Skipped  int                 `json:"skipped"`
	Failed   int                 `json:"failed"`
	Notes    []string            `json:"notes,omitempty"`
	Rows     []userimport.Result `json:"rows,omitempty" doc:"The first 1,000 rows that have a message."`
	Error    string              `json:"error,omitempty" doc:"Why the import as a whole failed."`
}

func viewImportSummary(i *models.UserImport) UserImport {
	return UserImport{
		Stamps: StampsOf(i.Meta), Status: i.Shown(), UserID: i.UserID, Format: i.Format, Notes: i.Notes, Error: i.Error,
		Total: i.Total, Created: i.Created, Existing: i.Existing, Skipped: i.Skipped, Failed: i.Failed,
	}
}

func viewImport(i *models.UserImport) UserImport {
	view := viewImportSummary(i)
	for _, row := range i.Rows {
		view.Rows = append(view.Rows, userimport.Result{Row: row.Row, Name: row.Name, Outcome: userimport.Outcome(row.Outcome), Field: row.Field, Message: row.Message})
	}
	return view
}

type beginImportInput struct {
	// DryRun is refused: ignored, it would create the users.
	DryRun   bool   `query:"dry_run" hidden:"true"`
	Encoding string `query:"encoding" maxLength:"64" doc:"Needed if the file is not UTF-8, UTF-16 or GBK."`
	Sheet    string `query:"sheet" maxLength:"200" doc:"Needed if several sheets have users."`
	RawBody  []byte `contentType:"application/octet-stream"`
}

func (h Transfer) beginImport(ctx context.Context, in *beginImportInput) (*Reply[UserImport], error) {
	return Show(viewImport)(h.Transfer.Begin(ctx, Actor(ctx), in.RawBody, userimport.Options{DryRun: in.DryRun, Encoding: in.Encoding, Sheet: in.Sheet}))
}

func (h Transfer) listImports(ctx context.Context, in *Paging) (*Reply[List[UserImport]], error) {
	return ShowPage(*in, viewImportSummary)(h.Transfer.List(ctx, Actor(ctx), in.Query()))
}

func (h Transfer) getImport(ctx context.Context, in *ByID) (*Reply[UserImport], error) {
	return Show(viewImport)(h.Transfer.Get(ctx, Actor(ctx), in.ID.Stored()))
}

func (h Transfer) stopImport(ctx context.Context, in *ByID) (*Reply[UserImport], error) {
	return Show(viewImport)(h.Transfer.Stop(ctx, Actor(ctx), in.ID.Stored()))
}
