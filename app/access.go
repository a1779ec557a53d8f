package app

import (
	"context"

	"authcenter/handlers/api"
	"authcenter/services/access/application"
	"authcenter/services/access/authz"
	"authcenter/services/access/guard"
	"authcenter/services/access/rbac"
)

// AccessWing decides who may do what, and guards every change to that.
type AccessWing struct {
	Authz        *authz.Service
	Registry     *application.Registry
	Guard        *guard.Service
	RBAC         *rbac.Service
	Applications *application.Service
}

func (a *App) wireDecisions() {
	a.Authz = authz.NewService(authz.Deps{Budget: a.Budget, Store: a.store, Changes: a.Changes, Audit: a.Audit, Clock: a.Clock})
	a.Registry = application.NewRegistry(application.RegistryDeps{Store: a.store, Changes: a.Changes, Authz: a.Authz, Config: a.Config, Clock: a.Clock})
}

// wireAdministration comes after the sessions, which a change to a user may end.
func (a *App) wireAdministration() {
	a.Guard = guard.NewService(guard.Deps{
		Store: a.store, Changes: a.Changes, Authz: a.Authz, Sync: a.Sync, Audit: a.Audit, Tenants: a.Tenants, Sessions: a.Sessions, Config: a.Config, Clock: a.Clock,
	})
	a.RBAC = rbac.NewService(rbac.Deps{Store: a.store, Guard: a.Guard})
	a.Applications = application.NewService(application.Deps{Store: a.store, Guard: a.Guard, Keys: a.Keys, Config: a.Config, Clock: a.Clock})
}

func (a *App) startAccess(ctx context.Context) error { return a.Applications.Declare(ctx, a.Log) }

func (a *App) mountAccess(rest *api.API) {
	api.Grants{Accounts: a.Accounts, Authz: a.Authz}.Mount(rest)
	api.Roles{RBAC: a.RBAC, Authz: a.Authz}.Mount(rest)
	api.Permissions{RBAC: a.RBAC, Authz: a.Authz}.Mount(rest)
	api.Policies{RBAC: a.RBAC, Authz: a.Authz}.Mount(rest)
	api.Explanations{Authz: a.Authz, Explain: a.Explanations}.Mount(rest)
	api.AuthZEN{Budget: a.Budget, Authz: a.Authz, PublicURL: a.Config.Server.URL()}.Mount(rest)
	api.Applications{Service: a.Applications}.Mount(rest)
}
