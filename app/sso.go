package app

import (
	"authcenter/handlers/forward"
	"authcenter/handlers/oidc"
	"authcenter/handlers/pages"
	"authcenter/handlers/router"
	"authcenter/services/sso/forwardauth"
	"authcenter/services/sso/oauth"
)

// SSOWing signs people in to other applications.
type SSOWing struct {
	OAuth *oauth.Service
	Gate  *forwardauth.Gate
}

func (a *App) wireSSO() {
	a.OAuth = oauth.NewService(oauth.Deps{
		Counters: a.store.Counters,
		Apps:     a.Registry, Sessions: a.Sessions, Tokens: a.Tokens, Vault: a.Vault, Jobs: a.Jobs, Audit: a.Audit, Config: a.Config, Clock: a.Clock,
	})
	a.Gate = forwardauth.NewGate(forwardauth.Deps{Config: a.Config, Sessions: a.Sessions, Authz: a.Authz, Vault: a.Vault})
}

// site is what hosted pages are added to.
func (a *App) site(routes *router.Router) *pages.Site {
	return &pages.Site{Routes: routes, Config: a.Config, Sessions: a.Sessions, Apps: a.Registry, Vault: a.Vault, Budget: a.Budget}
}

func (a *App) mountSSO(routes *router.Router) {
	site := a.site(routes)
	site.MountAssets()
	pages.SignIn{Login: a.Login, Accounts: a.Accounts}.Mount(site)
	pages.SignOut{Tokens: a.Tokens}.Mount(site)
	oidc.Provider{OAuth: a.OAuth, Sessions: a.Sessions, Tokens: a.Tokens, Config: a.Config}.Mount(site)
	forward.Auth{Gate: a.Gate}.Mount(site)
}
