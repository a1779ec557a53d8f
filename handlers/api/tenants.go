package api

import (
	"context"
	"net/http"
	"time"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/people/account"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/tenant"
)

// Tenants is the administration of tenants.
type Tenants struct {
	Tenants  *tenant.Service
	Accounts *account.Service
}

// Mount adds the operations.
func (h Tenants) Mount(a *API) {
	section, operator := a.Section("Tenants", "Separate populations of users, managed from the tenant `default`."), middleware.Operator()
	Register(section, Op{
		ID: "listTenants", Route: "GET /tenants", Summary: "List tenants", Access: operator,
		Sorts: repository.TenantSorts,
	}, h.list)
	Register(section, Op{
		ID: "createTenant", Route: "POST /tenants", Summary: "Create a tenant with its first admin", Status: http.StatusCreated, Access: operator,
		Adjust: example(map[string]any{"name": "acme", "plan": "basic", "admin": map[string]any{"username": "admin", "password": examplePassword}}),
		Retry:  Creates(audit.TenantCreate, h.created).UnderOwnIDs(),
	}, h.create)
	Register(section, Op{ID: "getTenant", Route: "GET /tenants/{id}", Summary: "Get a tenant and its use of its quotas", Access: operator}, h.get)
	Register(section, Op{
		ID: "updateTenant", Route: "PUT /tenants/{id}", Summary: "Change a tenant", Access: operator, Adjust: example(map[string]any{"plan": "pro"}),
	}, h.update)
	Register(section, Op{ID: "suspendTenant", Route: "POST /tenants/{id}/suspend", Summary: "Shut a tenant's users out", Access: operator}, h.setStatus(models.Suspended))
	Register(section, Op{ID: "activateTenant", Route: "POST /tenants/{id}/activate", Summary: "End a suspension", Access: operator}, h.setStatus(models.Active))
	Register(section, Op{ID: "deleteTenant", Route: "DELETE /tenants/{id}", Summary: "Delete a tenant and all its data", Access: operator}, h.delete)
	Register(section, Op{
		ID: "getMyTenant", Route: "GET /tenant", Summary: "Get my own tenant and its use of its quotas", Access: middleware.Needs(models.ConfigureSystem),
	}, func(ctx context.Context, _ *Nothing) (*Reply[TenantView], error) {
		return h.get(ctx, &ByID{ID(Tenant(ctx))})
	})
}

// TenantView is a tenant.
type TenantView struct {
	Stamps
	Name        string                 `json:"name" example:"acme"`
	DisplayName string                 `json:"display_name"`
	Status      models.Status          `json:"status" enum:"active,suspended,expired,pending"`
	Plan        models.Plan            `json:"plan" enum:"free,basic,pro,enterprise"`
	ExpiresAt   *time.Time             `json:"expires_at,omitempty"`
	Limits      map[models.Quota]int64 `json:"limits" doc:"Those in force; -1 is none."`
	Usage       map[models.Quota]int64 `json:"usage,omitempty" doc:"Only when one tenant is read."`
}

func viewTenant(t *models.Tenant) TenantView {
	view := TenantView{
		Stamps: StampsOf(t.Meta), Name: t.Name, DisplayName: t.DisplayName, Status: t.Status, Plan: t.Plan, ExpiresAt: t.ExpiresAt, Limits: map[models.Quota]int64{},
	}
	for _, quota := range models.Quotas() {
		view.Limits[quota] = t.Limit(quota)
	}
	return view
}

// TenantSettings are the fields of a tenant that can change.
type TenantSettings struct {
	DisplayName *string                `json:"display_name,omitempty"`
	Plan        *models.Plan           `json:"plan,omitempty" enum:"free,basic,pro,enterprise" doc:"free for a new tenant, unless given."`
	Status      *models.Status         `json:"status,omitempty" enum:"active,suspended"`
	ExpiresAt   Clearable              `json:"expires_at,omitempty" doc:"An RFC 3339 time, or null for never."`
	Limits      map[models.Quota]int64 `json:"limits,omitempty" doc:"In place of the plan's: users, documents, assistant_messages_per_day, model_tokens_per_month; -1 is none. {} goes back to the plan."`
}

func (s TenantSettings) patch() (tenant.Patch, error) {
	patch := tenant.Patch{DisplayName: s.DisplayName, Plan: s.Plan, Status: s.Status, Limits: s.Limits}
	if text := s.ExpiresAt.Value; text != nil {
		patch.ExpiresAt = new(time.Time)
		// The zero time, long past, would be taken for "never".
		if *text != "" && (patch.ExpiresAt.UnmarshalText([]byte(*text)) != nil || patch.ExpiresAt.IsZero()) {
			return patch, models.InvalidParams.Field("expires_at", "must be an RFC 3339 time later than 0001-01-01T00:00:00Z, or null")
		}
	}
	return patch, nil
}

// CreateTenantRequest describes a new tenant.
type CreateTenantRequest struct {
	Name  string      `json:"name" doc:"What requests give as tenant. It cannot be changed."`
	Admin TenantAdmin `json:"admin"`
	TenantSettings
}

// TenantAdmin is a new tenant's first Admin.
type TenantAdmin struct {
	Username string `json:"username,omitempty"`
	Email    string `json:"email,omitempty"`
	Password string `json:"password"`
}

func (h Tenants) list(ctx context.Context, in *Paging) (*Reply[List[TenantView]], error) {
	return ShowPage(*in, viewTenant)(h.Tenants.List(ctx, in.Query()))
}

func (h Tenants) create(ctx context.Context, in *struct{ Body CreateTenantRequest }) (*Reply[TenantView], error) {
	patch, err := in.Body.patch()
	if err != nil {
		return nil, err
	}
	admin := in.Body.Admin
	return Show(viewTenant)(h.Tenants.Create(ctx, Tenant(ctx), in.Body.Name, patch, h.Accounts.AddingAdmin(admin.Username, admin.Email, admin.Password)))
}

func (h Tenants) created(ctx context.Context, in *ByID) (*Reply[TenantView], error) {
	return Show(viewTenant)(h.Tenants.Finished(ctx, in.ID.Stored()))
}

func (h Tenants) get(ctx context.Context, in *ByID) (*Reply[TenantView], error) {
	found, err := h.Tenants.Get(ctx, in.ID.Stored())
	if err != nil {
		return nil, err
	}
	view := viewTenant(found)
	view.Usage, err = h.Tenants.Usage(ctx, found)
	return &Reply[TenantView]{view}, err
}

func (h Tenants) update(ctx context.Context, in *BodyByID[TenantSettings]) (*Reply[TenantView], error) {
	patch, err := in.Body.patch()
	if err != nil {
		return nil, err
	}
	return Show(viewTenant)(h.Tenants.Update(ctx, Tenant(ctx), in.ID.Stored(), patch))
}

func (h Tenants) setStatus(status models.Status) func(context.Context, *ByID) (*Reply[TenantView], error) {
	return func(ctx context.Context, in *ByID) (*Reply[TenantView], error) {
		return Show(viewTenant)(h.Tenants.Update(ctx, Tenant(ctx), in.ID.Stored(), tenant.Patch{Status: &status}))
	}
}

func (h Tenants) delete(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.Tenants.Delete(ctx, Tenant(ctx), in.ID.Stored())
}
