package app

import (
	"context"

	"authcenter/handlers/api"
	"authcenter/handlers/router"
	"authcenter/services/keys"
	"authcenter/services/session"
	"authcenter/services/token"
)

// SSOServices are the services of single sign-on.
type SSOServices struct{}

func (a *App) wireSessions() {
	a.Keys = keys.NewRing(a.Store, a.Changes, a.Audit, a.Config.JWT, a.Clock)
	a.Tokens = token.NewService(a.Keys, a.Config, a.Clock)
	a.Sessions = session.NewService(a.Store, a.Changes, a.Authz, a.Tokens, a.Audit, a.Config, a.Clock)
}

func (a *App) wireSSO() {}

func (a *App) startSSO(context.Context) error { return nil }

func (a *App) mountSSO(*router.Router, *api.API) {}

// registeredOrigin reports whether an origin belongs to a registered application.
func (a *App) registeredOrigin(context.Context, string) bool { return false }
