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
		Metrics: a.Metrics, Traces: a.Traces, Budget: a.Budget,
		Origins: middleware.Origins{Trusted: cfg.CORS.AllowedOrigins, Registered: a.Registry.HasOrigin},
	})
	rest := api.New(routes, cmp.Or(cfg.Server.BasePath(), "/"), a.Retries)
	// The OpenAPI document lists its sections in this order.
	a.mountPeople(routes, rest)
	rest.DescribeTokenEndpoint()
	a.mountAccess(rest)
	a.mountKnowledge(rest)
	a.mountPlatform(rest)
	a.mountOperations(rest)
	a.mountTokens(routes)
	a.mountSSO(routes)
	a.mountConsole(routes)
	probes.Mount(routes, a.Ready)
	probes.MountMetrics(routes, cfg.Metrics, a.Metrics.Handler())
	swagger.Mount(routes, sync.OnceValues(rest.Document))
	return routes, rest
}

// OpenAPI is the document of an instance with the default settings.
func OpenAPI() ([]byte, error) {
	_, rest := unopened().routes()
	return rest.Document()
}

// Routes are those of an instance with the default settings.
func Routes() []router.Route {
	routes, _ := unopened().routes()
	return routes.Routes()
}

func unopened() *App {
	return wire(config.Defaults(), sqlite.Unopened(), Telemetry{Metrics: telemetry.NewMetrics()}, Options{Clock: time.Now, Log: io.Discard})
}
