package api

import (
	"context"
	"net/http"
	"time"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/people/account"
)

// Grants is who holds what.
type Grants struct {
	Accounts *account.Service
	Authz    *authz.Service
}

// Mount adds the operations.
func (h Grants) Mount(a *API) {
	section := a.Section("Grants", "Nobody but an Admin grants what they do not hold. A change applies to tokens already issued.")
	manage := middleware.Needs(models.ManageUsers)
	Register(section, Op{
		ID: "grantRole", Route: "POST /users/{id}/roles", Summary: "Give a user a role", Status: http.StatusCreated, Access: manage.For(models.UpdateUsers),
		Description: "With `category_id` the role counts only in that category and below. Granting it again there replaces its expiry.",
		Adjust:      example(map[string]any{"role_id": "ROLE_ID"}),
		Retry:       Repeats(),
	}, h.grantRole)
	Register(section, Op{ID: "revokeRole", Route: "DELETE /users/{id}/roles/{role_id}", Summary: "Take a role from a user", Access: manage.For(models.UpdateUsers)}, h.revokeRole)
	Register(section, Op{
		ID: "grantPermission", Route: "POST /users/{id}/permissions", Summary: "Allow or deny a user one permission", Status: http.StatusCreated, Access: manage.For(models.UpdateUsers),
		Description: "A denial beats every allow.",
		Adjust:      example(map[string]any{"permission_id": "PERMISSION_ID", "effect": "deny"}),
		Retry:       Repeats(),
	}, h.grantPermission)
	Register(section, Op{
		ID: "revokePermission", Route: "DELETE /users/{id}/permissions/{permission_id}", Summary: "Remove a direct grant or denial", Access: manage.For(models.UpdateUsers).ForRecovery(),
	}, h.revokePermission)
	Register(section, Op{
		ID: "getUserPermissions", Route: "GET /users/{id}/permissions", Summary: "List what a user holds now",
		Description: "For oneself, or with `user:READ`.", Access: middleware.SignedIn().OrDelegated().OrService(),
	}, h.holdings)
}

// GrantRoleRequest names a role and, optionally, when and where it counts.
type GrantRoleRequest struct {
	RoleID     ID         `json:"role_id"`
	ExpiresAt  *time.Time `json:"expires_at,omitempty"`
	CategoryID ID         `json:"category_id,omitempty"`
}

func (h Grants) grantRole(ctx context.Context, in *BodyByID[GrantRoleRequest]) (*Reply[User], error) {
	grant := models.RoleGrant{RoleID: in.Body.RoleID.Stored(), ExpiresAt: in.Body.ExpiresAt, CategoryID: in.Body.CategoryID.Stored()}
	return Show(changedUser(ctx, h.Authz))(h.Accounts.GrantRole(ctx, Actor(ctx), in.ID.Stored(), grant))
}

type revokeRoleInput struct {
	ByID
	RoleID     ID `path:"role_id"`
	CategoryID ID `query:"category_id" doc:"Remove only the grant in this category."`
}

func (h Grants) revokeRole(ctx context.Context, in *revokeRoleInput) (*Nothing, error) {
	return nil, h.Accounts.RevokeRole(ctx, Actor(ctx), in.ID.Stored(), in.RoleID.Stored(), in.CategoryID.Stored())
}

// GrantPermissionRequest allows or denies one permission.
type GrantPermissionRequest struct {
	PermissionID ID            `json:"permission_id"`
	Effect       models.Effect `json:"effect" enum:"allow,deny"`
	ExpiresAt    *time.Time    `json:"expires_at,omitempty"`
}

func (h Grants) grantPermission(ctx context.Context, in *BodyByID[GrantPermissionRequest]) (*Reply[models.DirectGrant], error) {
	grant := models.DirectGrant{PermissionID: in.Body.PermissionID.Stored(), Effect: in.Body.Effect, ExpiresAt: in.Body.ExpiresAt}
	newest := func(user *models.User) models.DirectGrant { return user.Permissions[len(user.Permissions)-1] }
	return Show(newest)(h.Accounts.GrantPermission(ctx, Actor(ctx), in.ID.Stored(), grant))
}

type revokePermissionInput struct {
	ByID
	PermissionID ID            `path:"permission_id"`
	Effect       models.Effect `query:"effect" enum:"allow,deny" doc:"Remove only the grant with this effect."`
}

func (h Grants) revokePermission(ctx context.Context, in *revokePermissionInput) (*Nothing, error) {
	return nil, h.Accounts.RevokePermission(ctx, Actor(ctx), in.ID.Stored(), in.PermissionID.Stored(), in.Effect)
}

// Holdings are the roles and permissions in force for a user. One who is not active has none.
type Holdings struct {
	Roles       []string             `json:"roles" doc:"Inherited ones too, but none that is scoped to a category."`
	Permissions []HeldPermission     `json:"permissions" doc:"Held on every resource. What a denial or a policy always refuses is left out; details says what narrows the rest."`
	Scoped      []HeldPermission     `json:"scoped" doc:"Held only in a category, or on one's own or one's team's resources."`
	Denied      []HeldPermission     `json:"denied" doc:"These beat everything above."`
	Direct      []models.DirectGrant `json:"direct" doc:"Every direct grant and denial as it was given, expired ones too."`
}

// HeldPermission is a permission and where it comes from.
type HeldPermission struct {
	ID         models.ID    `json:"id"`
	Name       string       `json:"name" example:"KNOWLEDGE_READ"`
	Resource   string       `json:"resource" example:"knowledge"`
	Action     string       `json:"action" example:"READ"`
	Source     string       `json:"source" doc:"direct, or role: and the granted role." example:"role:User"`
	Through    []string     `json:"through,omitempty" doc:"If inherited: the roles from the granted one to the one that has it."`
	Scope      models.Scope `json:"scope,omitempty" enum:"own,team,all"`
	CategoryID models.ID    `json:"category_id,omitempty"`
	DependsOn  []Named      `json:"depends_on,omitempty" doc:"With details: the policies that allow it on some requests only."`
	Except     []string     `json:"except,omitempty" doc:"With details: the parts of a wildcard that are always refused."`
}

// Detailed is the input of a list of what is held.
type Detailed struct {
	Details bool `query:"details" doc:"Add depends_on and except to each permission."`
}

func (d Detailed) view(way authz.InForce) HeldPermission {
	view := viewHeld(way.Held)
	if d.Details {
		view.DependsOn = Views(way.DependsOn, func(policy *models.Policy) Named { return Named{ID: policy.ID, Name: policy.Name} })
		view.Except = Views(way.Except, models.Right.String)
	}
	return view
}

func roleNames(roles []*models.Role) []string {
	return Views(roles, func(role *models.Role) string { return role.Name })
}

func viewHeld(held authz.Held) HeldPermission {
	view := HeldPermission{
		ID: held.ID, Name: held.Name, Resource: held.Resource, Action: held.Action, Source: held.Source(), Scope: held.Scope, CategoryID: held.CategoryID,
	}
	if through := held.Through(); len(through) > 1 {
		view.Through = roleNames(through)
	}
	return view
}

func (d Detailed) viewHoldings(subject *authz.Subject, inForce []authz.InForce) Holdings {
	holdings := Holdings{
		Roles: subject.RolesInForce(), Permissions: []HeldPermission{}, Scoped: []HeldPermission{},
		Denied: Views(subject.Denials(), func(denied *models.Permission) HeldPermission { return viewHeld(authz.Held{Permission: denied}) }),
		Direct: append([]models.DirectGrant{}, subject.User.Permissions...),
	}
	for _, held := range inForce {
		if held.CategoryID != "" || held.Scope.Conditional() {
			holdings.Scoped = append(holdings.Scoped, d.view(held))
		} else {
			holdings.Permissions = append(holdings.Permissions, d.view(held))
		}
	}
	return holdings
}

type holdingsInput struct {
	ByID
	Detailed
}

func (h Grants) holdings(ctx context.Context, in *holdingsInput) (*Reply[Holdings], error) {
	caller := middleware.Caller(ctx)
	if caller.Session != nil && caller.ClientID != "" && in.ID.Stored() != caller.User.ID {
		return nil, h.Authz.Refuse(ctx, caller.Subject, "a token given to an application reads only its own user's permissions")
	}
	subject, err := h.Authz.Inspect(ctx, caller.Subject, in.ID.Stored())
	if err != nil {
		return nil, err
	}
	inForce, err := h.Authz.PermissionsInForce(ctx, subject)
	return &Reply[Holdings]{in.viewHoldings(subject, inForce)}, err
}
