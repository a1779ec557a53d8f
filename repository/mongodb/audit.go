package mongodb

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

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
	return a.events.list(ctx, a.matching(tenant, by), query, repository.AuditSorts, "action", "actor_name")
}

func (a audit) Count(ctx context.Context, tenant models.ID, by repository.AuditFilter) (int64, error) {
	return a.events.countWhere(ctx, a.matching(tenant, by))
}

func (a audit) Each(ctx context.Context, tenant models.ID, by repository.AuditFilter, q string, visit func(*models.AuditEvent) error) error {
	text, oldestFirst := models.Fold(q), bson.D{{Key: "created_at", Value: 1}, {Key: "_id", Value: 1}}
	return a.events.walk(ctx, a.matching(tenant, by), options.Find().SetSort(oldestFirst).SetAllowDiskUse(true), func(event *models.AuditEvent) error {
		if !strings.Contains(event.Action, text) && !strings.Contains(models.Fold(event.ActorName), text) {
			return nil
		}
		return visit(event)
	})
}

func (a audit) matching(tenant models.ID, by repository.AuditFilter) bson.M {
	filter := during(a.events.in(tenant, bson.M{}), by.Period)
	if by.WithSystem {
		filter["tenant_id"] = bson.M{"$in": bson.A{tenant, models.SystemTenant}}
	}
	if len(by.Actions) > 0 {
		filter["$and"] = bson.A{bson.M{"action": bson.M{"$in": by.Actions}}}
	}
	narrow(filter, "action", by.Action)
	narrow(filter, "outcome", by.Outcome)
	narrow(filter, "actor_id", by.ActorID)
	narrow(filter, "target_id", by.TargetID)
	narrow(filter, "ip", by.IP)
	narrow(filter, "request_id", by.RequestID)
	return filter
}

// during narrows a filter to the documents created in a period.
func during(filter bson.M, period repository.Period) bson.M {
	created := bson.M{}
	if !period.From.IsZero() {
		created["$gte"] = period.From
	}
	if !period.To.IsZero() {
		created["$lt"] = period.To
	}
	if len(created) > 0 {
		filter["created_at"] = created
	}
	return filter
}

func (a audit) After(ctx context.Context, after models.ID, limit int) ([]*models.AuditEvent, error) {
	ctx, cancel := a.events.db.bound(ctx)
	defer cancel()
	cursor, err := a.events.docs.Find(ctx, bson.M{"_id": bson.M{"$gt": cmp.Or(after, models.SystemTenant)}},
		options.Find().SetSort(bson.M{"_id": 1}).SetLimit(int64(limit)))
	if err != nil {
		return nil, outage(err)
	}
	defer func() { _ = cursor.Close(ctx) }()
	var events []*models.AuditEvent
	for cursor.Next(ctx) {
		event := new(models.AuditEvent)
		if cursor.Decode(event) != nil {
			event = &models.AuditEvent{Meta: models.Meta{ID: models.ID(cursor.Current.Lookup("_id").ObjectID().Hex())}}
		}
		events = append(events, event)
	}
	return events, outage(cursor.Err())
}

// Purge is background work, so it is not bound by the time limit of a query.
func (a audit) Purge(ctx context.Context, first, last models.ID) error {
	_, err := a.events.docs.DeleteMany(ctx, bson.M{"_id": bson.M{"$gte": first, "$lte": last}})
	return outage(err)
}

type auditChains struct {
	collection[models.AuditChain, *models.AuditChain]
}

func (c auditChains) Newest(ctx context.Context) (*models.AuditChain, error) {
	ctx, cancel := c.db.bound(ctx)
	defer cancel()
	return c.decode(c.docs.FindOne(ctx, bson.M{}, options.FindOne().SetSort(bson.M{"_id": -1})))
}
