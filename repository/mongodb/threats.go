package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
)

func watchStores(db *database) repository.WatchStores {
	return repository.WatchStores{
		AuditChains: auditChains{open[models.AuditChain](db, auditChainSpec)},
		Incidents:   incidents{open[models.Incident](db, incidentSpec)},
		Habits:      replaceable[models.SignInHabits, *models.SignInHabits]{open[models.SignInHabits](db, habitSpec)},
	}
}

var (
	incidentSpec = &spec{name: "incidents", noun: "incident", indexes: []index{byCreation, inTenant("status", "created_at", "_id")}}
	habitSpec    = &spec{name: "sign_in_habits", noun: "record of habits", expiring: true, indexes: []index{inTenant()}}
)

type incidents struct {
	collection[models.Incident, *models.Incident]
}

func (i incidents) List(ctx context.Context, tenant models.ID, by repository.IncidentFilter, query repository.ListQuery) (repository.Page[models.Incident], error) {
	filter := during(i.in(tenant, bson.M{}), by.Period)
	narrow(filter, "rule", by.Rule)
	narrow(filter, "severity", by.Severity)
	narrow(filter, "status", by.Status)
	narrow(filter, "user_id", by.UserID)
	return i.list(ctx, filter, query, repository.IncidentSorts, "search")
}
