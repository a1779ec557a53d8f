package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

var auditSpec = &spec[models.AuditEvent]{
	name: "audit_events", noun: "audit event",
	columns: []string{"action", "outcome", "actor_id", "target_id", "search"},
	values: func(e *models.AuditEvent) []any {
		return []any{e.Action, e.Outcome, orNull(e.ActorID), orNull(e.TargetID), e.Action + "\n" + models.Fold(e.ActorName)}
	},
	indexes: []string{"tenant_id, created_at, id", "tenant_id, actor_id, created_at", "tenant_id, target_id, created_at"},
}

type audit struct {
	events table[models.AuditEvent, *models.AuditEvent]
}

func (a audit) Append(ctx context.Context, events []*models.AuditEvent) error {
	return a.events.db.write(ctx, func(ctx context.Context, tx runner) error {
		for _, event := range events {
			if err := a.events.put(ctx, tx, a.events.insertSQL+" ON CONFLICT (id) DO NOTHING", event, quiet); err != nil {
				return err
			}
		}
		return nil
	})
}

func (a audit) List(ctx context.Context, tenant models.ID, by repository.AuditFilter, query repository.ListQuery) (repository.Page[models.AuditEvent], error) {
	match := a.events.in(tenant)
	if by.WithSystem {
		match = where("tenant_id IN (?, ?)", tenant, models.SystemTenant)
	}
	match = narrow(match, "action = ?", by.Action)
	match = narrow(match, "outcome = ?", by.Outcome)
	match = narrow(match, "actor_id = ?", by.ActorID)
	match = narrow(match, "target_id = ?", by.TargetID)
	return a.events.list(ctx, match, query, repository.AuditSorts, "search")
}
