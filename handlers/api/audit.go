package api

import (
	"context"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/audit"
)

// Audit reads the audit record.
type Audit struct{ Recorder *audit.Recorder }

// Mount adds the operations.
func (h Audit) Mount(a *API) {
	Register(a.Section("Audit", "Every sign-in, denial and change."), Op{
		ID: "listAuditEvents", Route: "GET /audit", Summary: "List audit events", Access: middleware.Needs(models.ConfigureSystem),
		Description: "Newest first. `q` looks in the action and the actor's name.",
	}, h.list)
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
}

func viewAuditEvent(e *models.AuditEvent) AuditEvent {
	return AuditEvent{
		Stamps: StampsOf(e.Meta), Action: e.Action, Outcome: e.Outcome, ActorID: e.ActorID, ActorName: e.ActorName,
		TargetType: e.TargetType, TargetID: e.TargetID, Details: e.Details, IP: e.IP, UserAgent: e.UserAgent, RequestID: e.RequestID,
	}
}

type listAuditInput struct {
	Paging
	Action   string         `query:"action" maxLength:"64"`
	Outcome  models.Outcome `query:"outcome" enum:"success,failure,denied"`
	ActorID  ID             `query:"actor_id"`
	TargetID ID             `query:"target_id"`
}

func (h Audit) list(ctx context.Context, in *listAuditInput) (*Reply[List[AuditEvent]], error) {
	filter := repository.AuditFilter{Action: in.Action, Outcome: in.Outcome, ActorID: in.ActorID.Stored(), TargetID: in.TargetID.Stored()}
	return ShowPage(in.Paging, viewAuditEvent)(h.Recorder.List(ctx, Actor(ctx).Tenant, filter, in.Query()))
}
