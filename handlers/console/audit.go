package console

import (
	"cmp"
	"errors"
	"io"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/operations/report"
	"authcenter/services/platform/audit"
)

const (
	exportTime = 30 * time.Minute
	reportTime = 2 * time.Minute
	// reportRows of each list keep a report's page small.
	reportRows = 50
)

func (t *table) audit() {
	log := t.get("/admin/audit", configure, (*request).auditLog)
	export := t.post("/admin/audit/export", configure, (*request).exportAudit, log)
	export.limits.Timeout, export.repeatable = exportTime, true
	t.get("/admin/audit/report", readReports, (*request).report)
	t.last().limits.Timeout = reportTime
}

// period is the days from and to of the address, both included.
func (r *request) period() repository.Period {
	period := repository.Period{From: r.query.day("from"), To: r.query.day("to")}
	if !period.To.IsZero() {
		if period.To = period.To.Add(models.Day); !period.From.Before(period.To) {
			r.query.Fail("to", "must not be before the first day")
		}
	}
	return period
}

// party is the id in a field of the address, which may be that of something deleted, or that of the user whom it names.
func (r *request) party(field string) (models.ID, error) {
	name := r.query.short(field, 320)
	if name == "" || models.ID(name).Valid() {
		return models.ID(name), nil
	}
	user, err := r.Accounts.Named(r.ctx, r.tenant, name)
	if errors.Is(err, models.NotFound) {
		r.query.Fail(field, "names no user")
		return "", nil
	} else if err != nil {
		return "", err
	}
	return user.ID, nil
}

func (r *request) auditFilter() (repository.AuditFilter, error) {
	actor, actorErr := r.party("actor")
	target, targetErr := r.party("target")
	return repository.AuditFilter{
		Period: r.period(), Action: r.query.short("event", 64), Outcome: choice(r.query, "outcome", "", models.Success, models.Failure, models.Denied),
		ActorID: actor, TargetID: target, IP: r.query.short("ip", 64), RequestID: r.query.short("request", 64),
	}, cmp.Or(actorErr, targetErr)
}

func (r *request) auditLog() error {
	filter, err := r.auditFilter()
	var events repository.Page[models.AuditEvent]
	if err == nil && r.query.Err() == nil {
		events, err = r.Audit.List(r.ctx, r.actor.Tenant, filter, r.paging(""))
	}
	if err != nil {
		return err
	}
	return r.show("audit", data{"Events": events, "Tab": "audit.events"})
}

func (r *request) exportAudit() error {
	filter, err := r.auditFilter()
	format, text := choice(r.form, "format", audit.CSV, audit.JSONLines), r.query.short("q", 200)
	if err := cmp.Or(err, r.query.Err(), r.form.Err()); err != nil {
		return err
	}
	r.Download("audit."+format, func(to io.Writer) error { return r.Audit.Export(r.ctx, r.actor.Tenant, filter, text, format, to) })
	return nil
}

// report reads every user, so it waits until it is asked for.
func (r *request) report() error {
	today := r.Clock.Now().Truncate(models.Day)
	shown := data{"Tab": "audit.report", "From": new(today.AddDate(0, 0, -29)), "To": &today, "Dormant": report.DefaultDormantDays, "Links": r.may(readUsers)}
	period, dormant := r.period(), r.query.number("dormant", 1, 3650, report.DefaultDormantDays)
	if r.query.has("dormant") && r.query.Err() == nil {
		var made *report.Report
		if made, r.failure = r.Reports.For(r.ctx, r.actor, period, dormant); r.failure == nil {
			made.PermissionChanges.Items, made.Incidents.Items = window(made.PermissionChanges.Items, 1, reportRows), window(made.Incidents.Items, 1, reportRows)
			made.Dormant.Items, made.AdminsWithoutMFA.Items = window(made.Dormant.Items, 1, reportRows), window(made.AdminsWithoutMFA.Items, 1, reportRows)
			shown["Report"], shown["Charts"], shown["Events"], shown["Incidents"] = made, chartsOf(made.Days), made.PermissionChanges, made.Incidents
		}
	}
	return r.show("report", shown)
}
