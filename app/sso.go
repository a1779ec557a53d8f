package app

import (
	"context"

	"authcenter/handlers/api"
	"authcenter/handlers/forward"
	"authcenter/handlers/oidc"
	"authcenter/handlers/pages"
	"authcenter/handlers/router"
	"authcenter/services/access/application"
	"authcenter/services/platform/keys"
	"authcenter/services/sso/forwardauth"
	"authcenter/services/sso/oauth"
	"authcenter/services/tokens/session"
	"authcenter/services/tokens/token"
)

// SSOServices are the services of single sign-on.
type SSOServices struct {
	Registry     *application.Registry
	Applications *application.Service
	OAuth        *oauth.Service
	Gate         *forwardauth.Gate
}

func (a *App) wireSessions() {
	a.Keys = keys.NewRing(a.store, a.Changes, a.Audit, a.Config.JWT, a.Clock)
	a.Tokens = token.NewService(a.Keys, a.Config, a.Clock)
	a.Registry = application.NewRegistry(a.store, a.Changes, a.Authz, a.Config, a.Clock)
	a.Sessions = session.NewService(a.store, a.Changes, a.Authz, a.Tokens, a.Registry, a.Jobs, a.Audit, a.Config, a.Clock)
}

func (a *App) wireSSO() {
	a.Applications = &application.Service{Store: a.store, Guard: a.Guard, Config: a.Config, Clock: a.Clock}
	a.OAuth = &oauth.Service{Apps: a.Registry, Sessions: a.Sessions, Tokens: a.Tokens, Vault: a.Vault, Audit: a.Audit, Config: a.Config, Clock: a.Clock}
	a.Jobs.Handle(session.LogoutJob, a.OAuth.SendLogout)
	a.Gate = forwardauth.NewGate(a.Config, a.Sessions, a.Authz, a.Vault)
}

func (a *App) startSSO(ctx context.Context) error { return a.Applications.Declare(ctx, a.Log) }

// site is what hosted pages are added to.
func (a *App) site(routes *router.Router) *pages.Site {
	return &pages.Site{Routes: routes, Config: a.Config, Sessions: a.Sessions, Apps: a.Registry, Vault: a.Vault}
}

func (a *App) mountSSO(routes *router.Router, rest *api.API) {
	api.Applications{Service: a.Applications}.Mount(rest)
	site := a.site(routes)
	site.MountAssets()
	pages.SignIn{Login: a.Login, Accounts: a.Accounts}.Mount(site)
	pages.SignOut{Tokens: a.Tokens}.Mount(site)
	oidc.Provider{OAuth: a.OAuth, Config: a.Config}.Mount(site)
	forward.Auth{Gate: a.Gate}.Mount(site)
}
