package app

import (
	"cmp"
	"io"
	"net/http"
	"sync"
	"time"

	"authcenter/config"
	"authcenter/handlers/api"
	"authcenter/handlers/probes"
	"authcenter/handlers/router"
	"authcenter/handlers/swagger"
	"authcenter/middleware"
	"authcenter/providers/telemetry"
	"authcenter/repository/sqlite"
)

// Handler is every route.
func (a *App) Handler() (http.Handler, error) {
	routes, _ := a.routes()
	return routes.Handler()
}

func (a *App) routes() (*router.Router, *api.API) {
	cfg := a.Config
	routes := router.New(router.Options{
		Config: cfg, AccessLog: a.accessLog, Clock: a.Clock, Counters: a.Store.Counters, Sessions: a.Sessions, Authz: a.Authz,
		Metrics: a.Metrics, Traces: a.Traces,
		Origins: middleware.Origins{Trusted: cfg.CORS.AllowedOrigins, Registered: a.Registry.HasOrigin},
	})
	rest := api.New(routes, cmp.Or(cfg.Server.BasePath(), "/"))
	a.mountSignIn(routes, rest)
	api.Users{Accounts: a.Accounts, Sessions: a.Sessions}.Mount(rest)
	api.Sessions{Accounts: a.Accounts}.Mount(rest)
	api.Grants{Accounts: a.Accounts, Authz: a.Authz}.Mount(rest)
	api.Roles{RBAC: a.RBAC}.Mount(rest)
	api.Permissions{RBAC: a.RBAC}.Mount(rest)
	api.Policies{RBAC: a.RBAC}.Mount(rest)
	api.Explanations{Authz: a.Authz, Explain: a.explanations()}.Mount(rest)
	api.AuthZEN{Authz: a.Authz, PublicURL: cfg.Server.URL()}.Mount(rest)
	api.Tenants{Tenants: a.Tenants, Accounts: a.Accounts}.Mount(rest)
	a.mountKnowledge(rest)
	a.mountSSO(routes, rest)
	a.mountWatch(rest)
	api.Keys{Ring: a.Keys}.Mount(rest)
	a.mountIntegration(routes)
	a.mountTransfer(rest)
	a.mountConsole(routes)
	probes.Mount(routes, a.Ready)
	probes.MountMetrics(routes, cfg.Metrics, a.Metrics.Handler())
	swagger.Mount(routes, sync.OnceValues(rest.Document))
	return routes, rest
}

// OpenAPI is the document of an instance with the default settings.
func OpenAPI() ([]byte, error) {
	_, rest := wire(config.Defaults(), sqlite.Unopened(), Telemetry{Metrics: telemetry.NewMetrics()}, Options{Clock: time.Now, Log: io.Discard}).routes()
	return rest.Document()
}
