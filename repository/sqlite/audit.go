package sqlite

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/repository"
)

var auditSpec = extended(repository.AuditCollection, own[models.AuditEvent]{
	columns: []string{"search"},
	values:  func(e *models.AuditEvent) []any { return []any{e.Action + "\n" + models.Fold(e.ActorName)} },
})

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
	return a.events.list(ctx, a.matching(tenant, by), query, repository.AuditSorts, "search")
}

func (a audit) Count(ctx context.Context, tenant models.ID, by repository.AuditFilter) (int64, error) {
	match := a.matching(tenant, by)
	return a.events.db.number(ctx, a.events.db.reader, "SELECT count(*) FROM audit_events WHERE "+match.sql, match.args...)
}

// Each reads a batch at a time, so that a slow visitor holds no connection.
func (a audit) Each(ctx context.Context, tenant models.ID, by repository.AuditFilter, q string, visit func(*models.AuditEvent) error) error {
	all := narrow(a.matching(tenant, by), "instr(search, ?) > 0", models.Fold(q))
	for rest := all; ; {
		events, err := a.events.load(ctx, a.events.db.reader, rest, fmt.Sprintf("ORDER BY created_at, id LIMIT %d", batchSize))
		if err != nil {
			return err
		}
		for _, event := range events {
			if err := visit(event); err != nil {
				return err
			}
		}
		if len(events) < batchSize {
			return nil
		}
		last := events[len(events)-1]
		rest = all.and("(created_at, id) > (?, ?)", last.CreatedAt.UnixMilli(), last.ID)
	}
}

func (a audit) matching(tenant models.ID, by repository.AuditFilter) clause {
	match := a.events.in(tenant)
	if by.WithSystem {
		// The bound always holds. It leads the planner to the index that is in order of time, so that it does not sort every event.
		match = where("tenant_id IN (?, ?) AND created_at >= 0", tenant, models.SystemTenant)
	}
	if len(by.Actions) > 0 {
		actions := make([]any, len(by.Actions))
		for i, action := range by.Actions {
			actions[i] = action
		}
		match = match.and("action IN ("+placeholders(len(actions))+")", actions...)
	}
	// The plus keeps the planner on the index of one person, which is always the narrower.
	action := "action = ?"
	if by.ActorID != "" || by.TargetID != "" {
		action = "+" + action
	}
	match = narrow(match, action, by.Action)
	match = narrow(match, "outcome = ?", by.Outcome)
	match = narrow(match, "actor_id = ?", by.ActorID)
	match = narrow(match, "target_id = ?", by.TargetID)
	match = narrow(match, "doc ->> '$.ip' = ?", by.IP)
	match = narrow(match, "doc ->> '$.request_id' = ?", by.RequestID)
	return during(match, by.Period)
}

// during narrows a match to the rows created in a period.
func during(match clause, period repository.Period) clause {
	if !period.From.IsZero() {
		match = match.and("created_at >= ?", period.From.UnixMilli())
	}
	if !period.To.IsZero() {
		match = match.and("created_at < ?", period.To.UnixMilli())
	}
	return match
}

// After also counts a row as damaged if its columns differ from its document: queries go by those.
func (a audit) After(ctx context.Context, after models.ID, limit int) (events []*models.AuditEvent, err error) {
	query := "SELECT doc, id, tenant_id, created_at, " + strings.Join(auditSpec.columns, ", ") + " FROM audit_events WHERE id > ? ORDER BY id LIMIT ?"
	err = a.events.db.each(ctx, a.events.db.reader, query, []any{after, limit}, func(rows *sql.Rows) error {
		row := make([]any, 4+len(auditSpec.columns))
		targets := make([]any, len(row))
		for i := range row {
			targets[i] = &row[i]
		}
		if err := rows.Scan(targets...); err != nil {
			return err
		}
		event := new(models.AuditEvent)
		doc, _ := row[0].(string)
		if json.Unmarshal([]byte(doc), event) != nil || !slices.EqualFunc(row[1:],
			append([]any{event.ID, event.TenantID, event.CreatedAt.UnixMilli()}, auditSpec.values(event)...),
			func(stored, derived any) bool { return fmt.Sprint(stored) == fmt.Sprint(derived) }) {
			event = &models.AuditEvent{Meta: models.Meta{ID: models.ID(fmt.Sprint(row[1]))}}
		}
		events = append(events, event)
		return nil
	})
	return events, err
}

func (a audit) Purge(ctx context.Context, first, last models.ID) error {
	return a.events.db.deleteAll(ctx, auditSpec.Name, where("id BETWEEN ? AND ?", first, last))
}

type auditChains struct {
	table[models.AuditChain, *models.AuditChain]
}

func (c auditChains) Newest(ctx context.Context) (*models.AuditChain, error) {
	return c.first(c.load(ctx, c.db.reader, where("TRUE"), "ORDER BY id DESC LIMIT 1"))
}
