package app

import (
	"context"

	"authcenter/handlers/api"
	"authcenter/handlers/router"
)

// IntegrationServices are the services behind the SDK and gRPC.
type IntegrationServices struct{}

func (a *App) wireIntegration() {}

func (a *App) startIntegration(context.Context) error { return nil }

func (a *App) mountIntegration(*router.Router, *api.API) {}
