package api

import (
	"context"
	"time"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/operations/threat"
)

// Incidents reads and resolves what the detection rules have found.
type Incidents struct{ Threats *threat.Service }

// Mount adds the operations.
func (h Incidents) Mount(a *API) {
	section, access := a.Section("Incidents", "What the detection rules have found."), middleware.Needs(models.ConfigureSystem)
	Register(section, Op{
		ID: "listIncidents", Route: "GET /incidents", Summary: "List incidents", Access: access,
		Description: "Newest first. `q` looks in the rule, the user's name and the address.",
		Sorts:       repository.IncidentSorts,
	}, h.list)
	Register(section, Op{ID: "getIncident", Route: "GET /incidents/{id}", Summary: "Read an incident", Access: access}, h.get)
	Register(section, Op{ID: "resolveIncident", Route: "POST /incidents/{id}/resolve", Summary: "Resolve an incident", Access: access}, h.resolve)
}

// Incident is one finding of a rule.
type Incident struct {
	Stamps
	Rule       models.Rule           `json:"rule" example:"brute_force"`
	Severity   models.Severity       `json:"severity" enum:"low,medium,high,critical"`
	Status     models.IncidentStatus `json:"status" enum:"open,resolved"`
	UserID     models.ID             `json:"user_id,omitempty"`
	UserName   string                `json:"user_name,omitempty"`
	EventID    models.ID             `json:"event_id" doc:"The audit event that set the rule off."`
	IP         string                `json:"ip,omitempty"`
	Details    map[string]string     `json:"details,omitempty"`
	Responses  []string              `json:"responses" doc:"Those that were set in motion."`
	ResolvedBy string                `json:"resolved_by,omitempty"`
	ResolvedAt *time.Time            `json:"resolved_at,omitempty"`
	Note       string                `json:"note,omitempty"`
}

func viewIncident(i *models.Incident) Incident {
	return Incident{
		Stamps: StampsOf(i.Meta), Rule: i.Rule, Severity: i.Severity, Status: i.Status, UserID: i.UserID, UserName: i.UserName, EventID: i.EventID,
		IP: i.IP, Details: i.Details, Responses: append([]string{}, i.Responses...), ResolvedBy: i.ResolvedBy, ResolvedAt: i.ResolvedAt, Note: i.Note,
	}
}

type listIncidentsInput struct {
	Paging
	During
	Rule     models.Rule           `query:"rule" enum:"brute_force,password_spraying,refresh_reuse,new_device,impossible_travel,unusual_hour,admin_grant"`
	Severity models.Severity       `query:"severity" enum:"low,medium,high,critical"`
	Status   models.IncidentStatus `query:"status" enum:"open,resolved"`
	UserID   ID                    `query:"user_id"`
}

func (h Incidents) list(ctx context.Context, in *listIncidentsInput) (*Reply[List[Incident]], error) {
	filter := repository.IncidentFilter{Period: repository.Period(in.During), Rule: in.Rule, Severity: in.Severity, Status: in.Status, UserID: in.UserID.Stored()}
	return ShowPage(in.Paging, viewIncident)(h.Threats.List(ctx, Tenant(ctx), filter, in.Query()))
}

func (h Incidents) get(ctx context.Context, in *ByID) (*Reply[Incident], error) {
	return Show(viewIncident)(h.Threats.Get(ctx, Tenant(ctx), in.ID.Stored()))
}

// Resolution closes an incident.
type Resolution struct {
	Note string `json:"note,omitempty" maxLength:"2000" doc:"What was found, and done."`
}

func (h Incidents) resolve(ctx context.Context, in *BodyByID[Resolution]) (*Reply[Incident], error) {
	return Show(viewIncident)(h.Threats.Resolve(ctx, Tenant(ctx), in.ID.Stored(), in.Body.Note))
}
