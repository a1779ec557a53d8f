package pages

import (
	"cmp"
	"net/url"

	"authcenter/models"
	"authcenter/services/platform/onetime"
)

const tenantCookie = "authcenter_tenant"

// rememberTenant lets a bookmark lead to the right tenant's sign-in once the session has ended.
func (v *Visit) rememberTenant(name string) {
	if name = url.QueryEscape(name); name != cmp.Or(v.Cookie(tenantCookie), models.DefaultTenant) {
		v.SetCookie(tenantCookie, name, 365*models.Day)
	}
}

// Returning is the journey of someone who has to sign in again. It names the tenant that the address does, or else the one that this browser last used.
func (v *Visit) Returning() Journey {
	journey := v.Journey
	if last, _ := url.QueryUnescape(v.Cookie(tenantCookie)); journey.Tenant == "" && last != models.DefaultTenant {
		journey.Tenant = models.Clip(last, 256)
	}
	return journey
}

// deadLink is deadEnd for a mailed link, whose token names its tenant even when it no longer works.
func (h Methods) deadLink(v *Visit, token string, err error, restart string) error {
	if id := onetime.ParseToken(token).Tenant; id.Valid() {
		if tenant, unknown := h.Tenants.Get(v.Context(), id); unknown == nil && tenant.Name != models.DefaultTenant {
			v.Journey.Tenant = tenant.Name
		}
	}
	return v.deadEnd(err, restart)
}
