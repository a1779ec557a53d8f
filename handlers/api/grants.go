package api

import (
	"context"
	"net/http"
	"time"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/account"
	"authcenter/services/authz"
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
		ID: "grantRole", Route: "POST /users/{id}/roles", Summary: "Give a user a role", Status: http.StatusCreated, Access: manage,
		Description: "Granting a role again replaces its expiry.",
		Adjust:      example(map[string]any{"role_id": "ROLE_ID"}),
	}, h.grantRole)
	Register(section, Op{ID: "revokeRole", Route: "DELETE /users/{id}/roles/{role_id}", Summary: "Take a role from a user", Access: manage}, h.revokeRole)
	Register(section, Op{
		ID: "getUserPermissions", Route: "GET /users/{id}/permissions", Summary: "List what a user holds now",
		Description: "For oneself, or with `user:READ`.", Access: middleware.SignedIn().OrDelegated().OrService(),
	}, h.holdings)
}

// GrantRoleRequest names a role and, optionally, when it ends.
type GrantRoleRequest struct {
	RoleID    ID         `json:"role_id"`
	ExpiresAt *time.Time `json:"expires_at,omitempty"`
}

func (h Grants) grantRole(ctx context.Context, in *BodyByID[GrantRoleRequest]) (*Reply[User], error) {
	return Show(ViewUser)(h.Accounts.GrantRole(ctx, Actor(ctx), in.ID.Stored(), in.Body.RoleID.Stored(), in.Body.ExpiresAt))
}

type revokeRoleInput struct {
	ByID
	RoleID ID `path:"role_id"`
}

func (h Grants) revokeRole(ctx context.Context, in *revokeRoleInput) (*Nothing, error) {
	return nil, h.Accounts.RevokeRole(ctx, Actor(ctx), in.ID.Stored(), in.RoleID.Stored())
}

// Holdings are the roles and permissions in force for a user.
type Holdings struct {
	Roles       []string         `json:"roles"`
	Permissions []HeldPermission `json:"permissions"`
}

// HeldPermission is a permission and where it comes from.
type HeldPermission struct {
	ID       models.ID `json:"id"`
	Name     string    `json:"name" example:"KNOWLEDGE_READ"`
	Resource string    `json:"resource" example:"knowledge"`
	Action   string    `json:"action" example:"READ"`
	Source   string    `json:"source" example:"role:User"`
}

func viewHoldings(subject *authz.Subject) Holdings {
	return Holdings{Roles: subject.RoleNames(), Permissions: Views(subject.Permissions(), func(held authz.Held) HeldPermission {
		return HeldPermission{ID: held.ID, Name: held.Name, Resource: held.Resource, Action: held.Action, Source: held.Source}
	})}
}

func (h Grants) holdings(ctx context.Context, in *ByID) (*Reply[Holdings], error) {
	caller := middleware.Caller(ctx)
	if caller.Session != nil && caller.ClientID != "" && in.ID.Stored() != caller.User.ID {
		return nil, h.Authz.Refuse(ctx, caller.Subject, "a token given to an application reads only its own user's permissions")
	}
	return Show(viewHoldings)(h.Authz.Inspect(ctx, caller.Subject, in.ID.Stored()))
}
