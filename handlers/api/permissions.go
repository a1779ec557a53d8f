package api

import (
	"context"
	"net/http"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/access/rbac"
	"authcenter/services/platform/audit"
)

// Permissions is the administration of permissions.
type Permissions struct {
	RBAC  *rbac.Service
	Authz *authz.Service
}

// Mount adds the operations.
func (h Permissions) Mount(a *API) {
	section := a.Section("Permissions", "`MANAGE` includes every action on its resource; `*` matches any resource or action.")
	manage := middleware.Needs(models.ManageRoles)
	Register(section, Op{
		ID: "listPermissions", Route: "GET /permissions", Summary: "List permissions", Access: manage.For(models.ReadRoles),
		Sorts: repository.PermissionSorts,
	}, h.list)
	Register(section, Op{
		ID: "createPermission", Route: "POST /permissions", Summary: "Define a permission", Status: http.StatusCreated, Access: manage.For(models.CreateRoles),
		Retry: Creates(audit.PermissionCreate, h.created),
	}, h.create)
	Register(section, Op{ID: "getPermission", Route: "GET /permissions/{id}", Summary: "Get a permission", Access: manage.For(models.ReadRoles)}, h.get)
	Register(section, Op{ID: "updatePermission", Route: "PUT /permissions/{id}", Summary: "Change a permission", Access: manage.For(models.UpdateRoles)}, h.update)
	Register(section, Op{
		ID: "deletePermission", Route: "DELETE /permissions/{id}", Summary: "Delete a permission", Description: "Every role loses it at once.", Access: manage.For(models.DeleteRoles),
	}, h.delete)
}

// Permission is the right to do one action on one kind of resource.
type Permission struct {
	Stamps
	Name        string `json:"name" example:"KNOWLEDGE_READ"`
	Resource    string `json:"resource" example:"knowledge"`
	Action      string `json:"action" example:"READ"`
	Description string `json:"description"`
	Category    string `json:"category"`
	BuiltIn     bool   `json:"built_in"`
}

func viewPermission(p *models.Permission) Permission {
	return Permission{
		Stamps: StampsOf(p.Meta), Name: p.Name, Resource: p.Resource, Action: p.Action,
		Description: p.Description, Category: p.Category, BuiltIn: p.BuiltIn,
	}
}

// CreatePermissionRequest describes a new permission.
type CreatePermissionRequest struct {
	Name        string  `json:"name" example:"INVOICE_APPROVE"`
	Resource    string  `json:"resource" example:"invoice"`
	Action      string  `json:"action" example:"APPROVE"`
	Description *string `json:"description,omitempty" example:"Approve invoices"`
	Category    *string `json:"category,omitempty" example:"finance"`
}

// UpdatePermissionRequest holds the fields to change.
type UpdatePermissionRequest struct {
	Name        *string `json:"name,omitempty" example:"INVOICE_APPROVE"`
	Resource    *string `json:"resource,omitempty" example:"invoice"`
	Action      *string `json:"action,omitempty" example:"APPROVE"`
	Description *string `json:"description,omitempty" example:"Approve invoices"`
	Category    *string `json:"category,omitempty" example:"finance"`
}

type listPermissionsInput struct {
	Paging
	Category string `query:"category" maxLength:"64"`
}

func (h Permissions) list(ctx context.Context, in *listPermissionsInput) (*Reply[List[Permission]], error) {
	return ShowPage(in.Paging, viewPermission)(h.RBAC.Permissions(ctx, Tenant(ctx), in.Category, in.Query()))
}

func (h Permissions) create(ctx context.Context, in *struct{ Body CreatePermissionRequest }) (*Reply[Permission], error) {
	body := &in.Body
	return Show(viewPermission)(h.RBAC.CreatePermission(ctx, Actor(ctx), rbac.PermissionPatch{
		Name: &body.Name, Resource: &body.Resource, Action: &body.Action, Description: body.Description, Category: body.Category,
	}))
}

func (h Permissions) created(ctx context.Context, in *ByID) (*Reply[Permission], error) {
	return Show(changedPermission(ctx, h.Authz))(h.RBAC.Permission(ctx, Tenant(ctx), in.ID.Stored()))
}

func (h Permissions) get(ctx context.Context, in *ByID) (*Reply[Permission], error) {
	return Show(viewPermission)(h.RBAC.Permission(ctx, Tenant(ctx), in.ID.Stored()))
}

func (h Permissions) update(ctx context.Context, in *BodyByID[UpdatePermissionRequest]) (*Reply[Permission], error) {
	return Show(changedPermission(ctx, h.Authz))(h.RBAC.UpdatePermission(ctx, Actor(ctx), in.ID.Stored(), rbac.PermissionPatch(in.Body)))
}

func (h Permissions) delete(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.RBAC.DeletePermission(ctx, Actor(ctx), in.ID.Stored())
}
