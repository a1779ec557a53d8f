package audit

import (
	"bufio"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/budget"
)

// The formats of an export.
const (
	CSV       = "csv"
	JSONLines = "jsonl"
)

// Export writes a tenant's matching events, the oldest first. It is on record before anything is written.
func (r *Recorder) Export(ctx context.Context, tenant *models.Tenant, filter repository.AuditFilter, q, format string, to io.Writer) error {
	start, known := map[string]func(*bufio.Writer) func(*models.AuditEvent) error{CSV: startCSV, JSONLines: startJSONLines}[format]
	if !known {
		return models.InvalidParams.Field("format", "must be %s or %s", CSV, JSONLines)
	}
	release, err := r.budget.Take(ctx, tenant.ID, budget.Cost{Lane: budget.Long, Memory: 16 * budget.MB})
	if err != nil {
		return err
	}
	defer release()
	if err := r.Commit(ctx, Event{Tenant: tenant.ID, Action: AuditExport, Details: map[string]string{"format": format}}); err != nil {
		return err
	}
	out := bufio.NewWriterSize(to, 64<<10)
	if err := r.events.Each(repository.AsReport(ctx), tenant.ID, seenBy(tenant, filter), q, start(out)); err != nil {
		return err
	}
	return out.Flush()
}

func startJSONLines(out *bufio.Writer) func(*models.AuditEvent) error {
	lines := json.NewEncoder(out)
	lines.SetEscapeHTML(false)
	return func(event *models.AuditEvent) error { return lines.Encode(event) }
}

// startCSV begins with a byte-order mark, without which Excel misreads Chinese.
func startCSV(out *bufio.Writer) func(*models.AuditEvent) error {
	_, _ = out.WriteString("\ufeff") // A bufio.Writer keeps its error for Flush.
	// The rows go straight into out, which is buffered already.
	rows := csv.NewWriter(out)
	rows.UseCRLF = true
	_ = rows.Write([]string{
		"id", "created_at", "tenant_id", "action", "outcome", "actor_id", "actor_name", "target_type", "target_id", "details", "ip", "user_agent", "request_id",
	})
	return func(e *models.AuditEvent) error {
		var details []byte
		var err error
		if len(e.Details) > 0 {
			details, err = json.Marshal(e.Details)
		}
		row := []string{
			string(e.ID), e.CreatedAt.Format("2006-01-02T15:04:05.000Z"), string(e.TenantID), e.Action, string(e.Outcome), string(e.ActorID), e.ActorName,
			e.TargetType, string(e.TargetID), string(details), e.IP, e.UserAgent, e.RequestID,
		}
		for i, cell := range row {
			row[i] = models.CellText(cell)
		}
		return errors.Join(err, rows.Write(row))
	}
}
