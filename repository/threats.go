package repository

import (
	"context"

	"authcenter/models"
)

// WatchStores are the stores of the audit chains and of threat detection.
type WatchStores struct {
	AuditChains AuditChains
	Incidents   Incidents
	Habits      Habits
}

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
type Incidents interface {
	Entities[models.Incident]
	List(ctx context.Context, tenant models.ID, filter IncidentFilter, query ListQuery) (Page[models.Incident], error)
}

// Habits stores what is usual for each user.
type Habits interface {
	Entities[models.SignInHabits]
	// Put stores habits whose ID is set, in place of any with that ID.
	Put(ctx context.Context, habits *models.SignInHabits) error
}
