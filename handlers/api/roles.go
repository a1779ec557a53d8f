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

// Roles is the administration of roles.
type Roles struct {
	RBAC  *rbac.Service
	Authz *authz.Service
}

// Mount adds the operations.
func (h Roles) Mount(a *API) {
	section := a.Section("Roles", "Built-in roles keep their name and level, and cannot be deleted.")
	manage := middleware.Needs(models.ManageRoles)
	Register(section, Op{
		ID: "listRoles", Route: "GET /roles", Summary: "List roles", Access: manage.For(models.ReadRoles),
		Sorts: repository.RoleSorts,
	}, h.list)
	Register(section, Op{
		ID: "createRole", Route: "POST /roles", Summary: "Create a role", Status: http.StatusCreated, Access: manage.For(models.CreateRoles),
		Retry: Creates(audit.RoleCreate, h.created),
	}, h.create)
	Register(section, Op{ID: "getRole", Route: "GET /roles/{id}", Summary: "Get a role", Access: manage.For(models.ReadRoles)}, h.get)
	Register(section, Op{ID: "updateRole", Route: "PUT /roles/{id}", Summary: "Change a role", Access: manage.For(models.UpdateRoles)}, h.update)
	Register(section, Op{ID: "deleteRole", Route: "DELETE /roles/{id}", Summary: "Delete a role", Description: "Its users lose it at once.", Access: manage.For(models.DeleteRoles)}, h.delete)
	Register(section, Op{
		ID: "addRolePermission", Route: "POST /roles/{id}/permissions", Summary: "Put a permission in a role", Status: http.StatusCreated, Access: manage.For(models.UpdateRoles),
		Adjust: example(map[string]any{"permission_id": "PERMISSION_ID"}),
		Retry:  Repeats(),
	}, h.addPermission)
	Register(section, Op{
		ID: "removeRolePermission", Route: "DELETE /roles/{id}/permissions/{permission_id}", Summary: "Take a permission out of a role", Access: manage.For(models.UpdateRoles),
	}, h.removePermission)
}

// Role is a named set of permissions.
type Role struct {
	Stamps
	Name        string                  `json:"name" example:"Editor"`
	DisplayName string                  `json:"display_name"`
	Description string                  `json:"description"`
	Level       int                     `json:"level"`
	Status      models.Status           `json:"status" enum:"active,inactive"`
	BuiltIn     bool                    `json:"built_in"`
	ParentIDs   []models.ID             `json:"parent_ids"`
	Permissions []models.RolePermission `json:"permissions" doc:"Its own, without the inherited ones."`
}

func viewRole(role *models.Role) Role {
	return Role{
		Stamps: StampsOf(role.Meta), Name: role.Name, DisplayName: role.DisplayName, Description: role.Description,
		Level: role.Level, Status: role.Status, BuiltIn: role.BuiltIn,
		ParentIDs: append([]models.ID{}, role.ParentIDs...), Permissions: append([]models.RolePermission{}, role.Permissions...),
	}
}

// RoleFields are the optional fields of a role.
type RoleFields struct {
	DisplayName *string        `json:"display_name,omitempty" example:"Auditor"`
	Description *string        `json:"description,omitempty" example:"Reads user accounts"`
	Level       *int           `json:"level,omitempty" minimum:"0" maximum:"1000" doc:"1 for a new role, unless given. Admin is 4." example:"2"`
	Status      *models.Status `json:"status,omitempty" enum:"active,inactive" doc:"An inactive role allows nothing, and passes nothing on."`
	ParentIDs   []ID           `json:"parent_ids,omitempty" maxItems:"16" uniqueItems:"true" doc:"The roles that it inherits from." example:"[]"`
}

func (f RoleFields) patch(name *string) rbac.RolePatch {
	return rbac.RolePatch{Name: name, DisplayName: f.DisplayName, Description: f.Description, Level: f.Level, Status: f.Status, ParentIDs: storedIDs(f.ParentIDs)}
}

// CreateRoleRequest describes a new role.
type CreateRoleRequest struct {
	Name string `json:"name" example:"Auditor"`
	RoleFields
}

// UpdateRoleRequest holds the fields to change.
type UpdateRoleRequest struct {
	Name *string `json:"name,omitempty" example:"Auditor"`
	RoleFields
}

func (h Roles) list(ctx context.Context, in *Paging) (*Reply[List[Role]], error) {
	return ShowPage(*in, viewRole)(h.RBAC.Roles(ctx, Tenant(ctx), in.Query()))
}

func (h Roles) create(ctx context.Context, in *struct{ Body CreateRoleRequest }) (*Reply[Role], error) {
	return Show(viewRole)(h.RBAC.CreateRole(ctx, Actor(ctx), in.Body.patch(&in.Body.Name)))
}

func (h Roles) created(ctx context.Context, in *ByID) (*Reply[Role], error) {
	return Show(changedRole(ctx, h.Authz))(h.RBAC.Role(ctx, Tenant(ctx), in.ID.Stored()))
}

func (h Roles) get(ctx context.Context, in *ByID) (*Reply[Role], error) {
	return Show(viewRole)(h.RBAC.Role(ctx, Tenant(ctx), in.ID.Stored()))
}

func (h Roles) update(ctx context.Context, in *BodyByID[UpdateRoleRequest]) (*Reply[Role], error) {
	return Show(changedRole(ctx, h.Authz))(h.RBAC.UpdateRole(ctx, Actor(ctx), in.ID.Stored(), in.Body.patch(in.Body.Name)))
}

func (h Roles) delete(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.RBAC.DeleteRole(ctx, Actor(ctx), in.ID.Stored())
}

// AddPermissionRequest names a permission.
type AddPermissionRequest struct {
	PermissionID ID           `json:"permission_id"`
	Scope        models.Scope `json:"scope,omitempty" enum:"own,team,all" doc:"Judged from the resource's owner_id or department." example:"all"`
}

func (h Roles) addPermission(ctx context.Context, in *BodyByID[AddPermissionRequest]) (*Reply[Role], error) {
	return Show(changedRole(ctx, h.Authz))(h.RBAC.AddPermission(ctx, Actor(ctx), in.ID.Stored(), in.Body.PermissionID.Stored(), in.Body.Scope))
}

type byPermissionID struct {
	ByID
	PermissionID ID `path:"permission_id"`
}

func (h Roles) removePermission(ctx context.Context, in *byPermissionID) (*Nothing, error) {
	return nil, h.RBAC.RemovePermission(ctx, Actor(ctx), in.ID.Stored(), in.PermissionID.Stored())
}
