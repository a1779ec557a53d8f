package app

import (
	"context"

	"authcenter/handlers/api"
	"authcenter/handlers/router"
	"authcenter/services/account"
	"authcenter/services/login"
	"authcenter/services/password"
)

// SignInServices are the services of the ways to sign in beside a password.
type SignInServices struct{}

func (a *App) wireSignIn() {
	cfg := a.Config
	a.Hasher = password.NewHasher(cfg.Security.BcryptCost, cfg.Security.PasswordMinLength)
	a.Login = login.NewService(a.Store, a.Hasher, a.Authz, a.Sessions, a.Audit, cfg, a.Clock)
	a.Accounts = &account.Service{
		Store: a.Store, Changes: a.Changes, Authz: a.Authz, Sessions: a.Sessions, Login: a.Login,
		Hasher: a.Hasher, Sync: a.Sync, Tenants: a.Tenants, Audit: a.Audit, Config: cfg, Clock: a.Clock,
	}
}

func (a *App) startSignIn(context.Context) error { return nil }

func (a *App) mountSignIn(_ *router.Router, rest *api.API) {
	api.Auth{Accounts: a.Accounts, Login: a.Login, Sessions: a.Sessions, Config: a.Config}.Mount(rest)
	api.Me{Accounts: a.Accounts, Sessions: a.Sessions}.Mount(rest)
}
