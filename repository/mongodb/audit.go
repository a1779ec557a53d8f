package mongodb

import (
	"context"
	"errors"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

var auditSpec = &spec{name: "audit_events", noun: "audit event", indexes: []index{
	inTenant("created_at", "_id"),
	inTenant("actor_id", "created_at"),
	inTenant("target_id", "created_at"),
}}

const duplicateKeyCode = 11000

type audit struct {
	events collection[models.AuditEvent, *models.AuditEvent]
}

func (a audit) Append(ctx context.Context, events []*models.AuditEvent) error {
	ctx, cancel := a.events.db.bound(ctx)
	defer cancel()
	_, err := a.events.docs.InsertMany(ctx, events, options.InsertMany().SetOrdered(false))
	if bulk, ok := errors.AsType[mongo.BulkWriteException](err); ok && bulk.WriteConcernError == nil &&
		!slices.ContainsFunc(bulk.WriteErrors, func(e mongo.BulkWriteError) bool { return e.Code != duplicateKeyCode }) {
		return nil
	}
	return outage(err)
}

func (a audit) List(ctx context.Context, tenant models.ID, by repository.AuditFilter, query repository.ListQuery) (repository.Page[models.AuditEvent], error) {
	filter := a.events.in(tenant, bson.M{})
	if by.WithSystem {
		filter["tenant_id"] = bson.M{"$in": bson.A{tenant, models.SystemTenant}}
	}
	narrow(filter, "action", by.Action)
	narrow(filter, "outcome", by.Outcome)
	narrow(filter, "actor_id", by.ActorID)
	narrow(filter, "target_id", by.TargetID)
	return a.events.list(ctx, filter, query, repository.AuditSorts, "action", "actor_name")
}
