package console

import (
	"cmp"
	"math"
	"time"

	"authcenter/models"
	"authcenter/services/platform/tenant"
)

func (t *table) tenants() {
	t.get("/admin/tenants", operate, func(r *request) error {
		tenants, err := r.Tenants.List(r.ctx, r.paging("name"))
		if err != nil {
			return err
		}
		return r.show("tenants", data{"Tenants": tenants})
	})
	t.form("/admin/tenants/new", operate, func(r *request) error { return r.show("tenant-new", nil) }, (*request).createTenant)
	details := t.form("/admin/tenants/:id", operate, (*request).showTenant, (*request).updateTenant)
	t.post("/admin/tenants/:id/suspend", operate, func(r *request) error { return r.patchTenant("suspended", tenant.Patch{Status: new(models.Suspended)}) }, details)
	t.post("/admin/tenants/:id/activate", operate, func(r *request) error { return r.patchTenant("saved", tenant.Patch{Status: new(models.Active)}) }, details)
	t.post("/admin/tenants/:id/delete", operate, func(r *request) error {
		return r.done(r.Tenants.Delete(r.ctx, r.tenant, r.id()), "deleted", "/admin/tenants")
	}, details)
}

type quotaUse struct {
	Quota       models.Quota
	Used, Limit int64
	// Own is the tenant's own limit, or nil where the plan's applies.
	Own any
}

// Tight reports whether nine tenths are used.
func (q quotaUse) Tight() bool { return q.Limit >= 0 && q.Used >= q.Limit-q.Limit/10 }

func (r *request) quotasOf(of *models.Tenant) (uses []quotaUse, err error) {
	usage, err := r.Tenants.Usage(r.ctx, of)
	for _, quota := range models.Quotas() {
		use := quotaUse{Quota: quota, Used: usage[quota], Limit: of.Limit(quota)}
		if own, set := of.Limits[quota]; set {
			use.Own = own
		}
		uses = append(uses, use)
	}
	return uses, err
}

func (r *request) showTenant() error {
	found, err := r.Tenants.Get(r.ctx, r.id())
	if err != nil {
		return err
	}
	quotas, err := r.quotasOf(found)
	if err != nil {
		return err
	}
	return r.show("tenant", data{"Tenant": found, "Quotas": quotas, "Default": found.Name == models.DefaultTenant})
}

func (r *request) tenantPatch() tenant.Patch {
	return tenant.Patch{
		DisplayName: r.form.sent("display_name"), Plan: sentChoice(r.form, "plan", models.Free, models.Basic, models.Pro, models.Enterprise),
		ExpiresAt: r.form.until("expires_at"),
	}
}

func (r *request) createTenant() error {
	in, patch := r.form, r.tenantPatch()
	if err := in.Err(); err != nil {
		return err
	}
	patch.DisplayName = new(cmp.Or(in.text("display_name"), in.text("name")))
	created, err := r.Tenants.Create(r.ctx, r.tenant, in.text("name"), patch, r.Accounts.AddingAdmin(in.text("admin.username"), in.text("admin.email"), in.text("admin.password")))
	if err != nil {
		return err
	}
	return r.done(nil, "created", "/admin/tenants/"+string(created.ID))
}

func (r *request) updateTenant() error {
	patch := r.tenantPatch()
	// The zero time lifts the expiry. The default tenant's form has none.
	if r.form.has("expires_at") {
		patch.ExpiresAt = changed(r.form, "expires_at", *cmp.Or(patch.ExpiresAt, &time.Time{}))
	}
	limits := map[models.Quota]int64{}
	for _, quota := range models.Quotas() {
		if limit := r.form.number(string(quota), int(models.Unlimited), math.MaxInt, math.MinInt); limit != math.MinInt {
			limits[quota] = int64(limit)
		}
		// The limits are replaced together.
		if r.form.sent(string(quota)) != nil {
			patch.Limits = limits
		}
	}
	if err := r.form.Err(); err != nil {
		return err
	}
	return r.patchTenant("saved", patch)
}

func (r *request) patchTenant(done string, patch tenant.Patch) error {
	_, err := r.Tenants.Update(r.ctx, r.tenant, r.id(), patch)
	return r.done(err, done, "/admin/tenants/"+string(r.id()))
}
