package app

import (
	"context"

	"authcenter/handlers/api"
	"authcenter/handlers/router"
	"authcenter/services/tokens/revocationfeed"
)

// IntegrationServices are the services behind the SDK.
type IntegrationServices struct{ Feed *revocationfeed.Hub }

func (a *App) wireIntegration() {
	a.Feed = revocationfeed.NewHub(revocationfeed.Sources{
		Changes: a.Changes, Sessions: a.Sessions, Authz: a.Authz, Keys: a.Keys, Tokens: a.Tokens, Config: a.Config, Clock: a.Clock, Log: a.Log,
	})
}

func (a *App) startIntegration(context.Context) error {
	a.workers.start(a.Feed.Run)
	return nil
}

func (a *App) mountIntegration(routes *router.Router) {
	api.Feed{Hub: a.Feed}.Mount(routes)
}
