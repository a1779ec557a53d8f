package api

import (
	"context"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/people/account"
)

// Sessions is what applies to the sessions of a whole tenant.
type Sessions struct{ Accounts *account.Service }

// Mount adds the operations.
func (h Sessions) Mount(a *API) {
	Register(a.Section("Sessions", "The sessions of everyone at once. Those of one user are under Users."), Op{
		ID: "endEveryonesSessions", Route: "DELETE /sessions", Summary: "Sign everyone out", Access: middleware.Needs(models.ManageUsers).For(models.UpdateUsers),
		Description: "Ends every session in the tenant, the caller's too. Only an Admin may. Service tokens go on.",
	}, func(ctx context.Context, _ *Nothing) (*Nothing, error) {
		return nil, h.Accounts.EndEveryonesSessions(ctx, middleware.Caller(ctx).Subject)
	})
}
