package sqlite

import (
	"context"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

func watchStores(db *database) repository.WatchStores {
	return repository.WatchStores{
		AuditChains: auditChains{open(db, auditChainSpec)},
		Incidents:   incidents{open(db, incidentSpec)},
		Habits:      replaceable[models.SignInHabits, *models.SignInHabits]{open(db, habitSpec)},
	}
}

var incidentSpec = &spec[models.Incident]{
	name: "incidents", noun: "incident",
	columns: []string{"rule", "severity", "status", "user_id", "search"},
	values:  func(i *models.Incident) []any { return []any{i.Rule, i.Severity, i.Status, orNull(i.UserID), i.Search} },
	indexes: []string{"tenant_id, created_at, id", "tenant_id, status, created_at, id"},
}

var habitSpec = &spec[models.SignInHabits]{
	name: "sign_in_habits", noun: "record of habits",
	expiresAt: func(h *models.SignInHabits) time.Time { return h.ExpiresAt },
}

type incidents struct {
	table[models.Incident, *models.Incident]
}

func (i incidents) List(ctx context.Context, tenant models.ID, by repository.IncidentFilter, query repository.ListQuery) (repository.Page[models.Incident], error) {
	match := during(i.in(tenant), by.Period)
	match = narrow(match, "rule = ?", by.Rule)
	match = narrow(match, "severity = ?", by.Severity)
	match = narrow(match, "status = ?", by.Status)
	match = narrow(match, "user_id = ?", by.UserID)
	return i.list(ctx, match, query, repository.IncidentSorts, "search")
}
