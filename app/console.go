package app

import (
	"authcenter/handlers/console"
	"authcenter/handlers/pages"
	"authcenter/handlers/router"
)

func (a *App) console() *console.Console {
	return &console.Console{
		Config: a.Config, Clock: a.Clock, Authz: a.Authz, Accounts: a.Accounts, Sessions: a.Sessions, RBAC: a.RBAC, Tenants: a.Tenants,
		Applications: a.Applications, Registry: a.Registry, Keys: a.Keys, Knowledge: a.Knowledge, Assistant: a.Assistant, Sync: a.Sync, Audit: a.Audit,
		Transfer: a.Transfer, Threats: a.Threats, Reports: a.Reports, Explanations: a.Explanations, Retries: a.Retries,
	}
}

func (a *App) mountConsole(routes *router.Router) {
	routes.Redirect("/", pages.HomePage)
	routes.Redirect(pages.HomePage+"/", pages.HomePage)
	a.console().Mount(a.site(routes))
}
