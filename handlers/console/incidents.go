package console

import (
	"authcenter/models"
	"authcenter/repository"
)

func (t *table) incidents() {
	// The address in the mails about incidents.
	t.get("/incidents", configure, func(r *request) error { return r.done(nil, "", "/admin/incidents") })
	t.get("/admin/incidents", configure, (*request).listIncidents)
	incident := t.get("/admin/incidents/:id", configure, func(r *request) error {
		incident, err := r.Threats.Get(r.ctx, r.tenant, r.id())
		if err != nil {
			return err
		}
		return r.show("incident", data{"Incident": incident, "Links": r.may(readUsers)})
	})
	t.post("/admin/incidents/:id/resolve", configure, func(r *request) (err error) {
		note := r.form.short("note", 2000)
		if err = r.form.Err(); err == nil {
			_, err = r.Threats.Resolve(r.ctx, r.tenant, r.id(), note)
		}
		return r.done(err, "resolved", "/admin/incidents")
	}, incident)
}

func (r *request) listIncidents() error {
	rules := append([]models.Rule{""}, models.Rules()...)
	filter := repository.IncidentFilter{
		Status: choice(r.query, "status", models.Open, models.Resolved, ""), Rule: choice(r.query, "rule", rules...),
		Severity: choice(r.query, "severity", "", models.Critical, models.High, models.Medium, models.Low),
	}
	incidents, err := r.Threats.List(r.ctx, r.tenant, filter, r.paging(""))
	if err != nil {
		return err
	}
	return r.show("incidents", data{"Incidents": incidents, "Rules": rules})
}
