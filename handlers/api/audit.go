package api

import (
	"context"
	"io"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"authcenter/internal/userfile"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/operations/report"
	"authcenter/services/platform/audit"
)

// Audit reads the audit record.
type Audit struct {
	Recorder *audit.Recorder
	Reports  *report.Service
}

// exportTime bounds a download, and reportTime the reading of every user.
const exportTime, reportTime = 30 * time.Minute, 2 * time.Minute

// Mount adds the operations.
func (h Audit) Mount(a *API) {
	section, access := a.Section("Audit", "Every sign-in, denial and change."), middleware.Needs(models.ConfigureSystem)
	Register(section, Op{
		ID: "listAuditEvents", Route: "GET /audit", Summary: "List audit events", Access: access,
		Description: "Newest first. `q` looks in the action and the actor's name.",
		Sorts:       repository.AuditSorts,
	}, h.list)
	Register(section, Op{
		ID: "exportAuditEvents", Route: "GET /audit/export", Summary: "Download audit events", Access: access, Timeout: exportTime,
		Description: "Oldest first. A download that fails on the way is cut off, never ended as if it were whole.",
		Adjust:      repliesWithFile(userfile.CSV, userfile.JSONLines),
	}, h.export)
	Register(section, Op{
		ID: "getSecurityReport", Route: "GET /audit/report", Summary: "Report on a period", Access: access.For(models.ReadUsers), Timeout: reportTime,
		Description: "By default the last 30 days; at most 366. Each list holds up to 200 items, and its total counts all.",
	}, h.report)
}

// AuditEvent is one sign-in, denial or change.
type AuditEvent struct {
	Stamps
	Action     string            `json:"action" example:"user.grant_role"`
	Outcome    models.Outcome    `json:"outcome" enum:"success,failure,denied"`
	ActorID    models.ID         `json:"actor_id,omitempty"`
	ActorName  string            `json:"actor_name,omitempty"`
	TargetType string            `json:"target_type,omitempty" example:"user"`
	TargetID   models.ID         `json:"target_id,omitempty"`
	Details    map[string]string `json:"details,omitempty"`
	IP         string            `json:"ip,omitempty"`
	UserAgent  string            `json:"user_agent,omitempty"`
	RequestID  string            `json:"request_id,omitempty"`
	Hash       string            `json:"hash,omitempty" doc:"The event's link in its chain."`
}

func viewAuditEvent(e *models.AuditEvent) AuditEvent {
	return AuditEvent{
		Stamps: StampsOf(e.Meta), Action: e.Action, Outcome: e.Outcome, ActorID: e.ActorID, ActorName: e.ActorName,
		TargetType: e.TargetType, TargetID: e.TargetID, Details: e.Details, IP: e.IP, UserAgent: e.UserAgent, RequestID: e.RequestID, Hash: e.Hash,
	}
}

// During is the input of a period.
type During struct {
	From time.Time `query:"from" doc:"The first moment, as in 2026-01-01T00:00:00Z."`
	To   time.Time `query:"to" doc:"The first moment that is no longer included."`
}

// AuditQuery narrows the events.
type AuditQuery struct {
	During
	Action    string         `query:"action" maxLength:"64"`
	Outcome   models.Outcome `query:"outcome" enum:"success,failure,denied"`
	ActorID   ID             `query:"actor_id"`
	TargetID  ID             `query:"target_id"`
	IP        string         `query:"ip" maxLength:"64"`
	RequestID string         `query:"request_id" maxLength:"64"`
}

func (q AuditQuery) filter() repository.AuditFilter {
	return repository.AuditFilter{
		Period: repository.Period(q.During), Action: q.Action, Outcome: q.Outcome,
		ActorID: q.ActorID.Stored(), TargetID: q.TargetID.Stored(), IP: q.IP, RequestID: q.RequestID,
	}
}

type listAuditInput struct {
	Paging
	AuditQuery
}

func (h Audit) list(ctx context.Context, in *listAuditInput) (*Reply[List[AuditEvent]], error) {
	return ShowPage(in.Paging, viewAuditEvent)(h.Recorder.List(ctx, Actor(ctx).Tenant, in.filter(), in.Query()))
}

type exportAuditInput struct {
	AuditQuery
	Q      string `query:"q" maxLength:"200"`
	Format string `query:"format" enum:"csv,jsonl" default:"csv"`
}

func (h Audit) export(ctx context.Context, in *exportAuditInput) (*huma.StreamResponse, error) {
	return sendFile("audit."+in.Format, func(to io.Writer) error {
		return h.Recorder.Export(ctx, Actor(ctx).Tenant, in.filter(), in.Q, in.Format, to)
	}), nil
}
