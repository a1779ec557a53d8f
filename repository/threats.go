package repository

import (
	"context"

	"authcenter/models"
)

// IncidentFilter narrows a list of incidents; empty fields match all.
type IncidentFilter struct {
	Period
	Rule     models.Rule
	Severity models.Severity
	Status   models.IncidentStatus
	UserID   models.ID
}

// IncidentSorts are the orders of a list of incidents.
var IncidentSorts = Sorts{Default: "-created_at", Fields: map[string]string{"created_at": "created_at"}}

// Incidents stores incidents.
type Incidents struct{ Listed[models.Incident] }

// List returns one page of the matches.
func (i Incidents) List(ctx context.Context, tenant models.ID, by IncidentFilter, query ListQuery) (Page[models.Incident], error) {
	equal := map[string]any{"rule": by.Rule, "severity": by.Severity, "status": by.Status, "user_id": by.UserID}
	return i.Select(ctx, tenant, Filter{Period: by.Period, Equal: equal}, query, IncidentSorts)
}

// Habits stores what is usual for each user.
type Habits interface {
	Entities[models.SignInHabits]
	// Put stores habits whose ID is set, in place of any with that ID.
	Put(ctx context.Context, habits *models.SignInHabits) error
}
