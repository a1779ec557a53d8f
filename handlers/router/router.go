// Package router puts the middleware in order. It is the only way to add a
// route, and refuses one that does not say who may call it.
package router

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/config"
	"authcenter/middleware"
	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/providers/telemetry"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/platform/budget"
	"authcenter/services/tokens/session"
)

func init() { gin.SetMode(gin.ReleaseMode) }

// DefaultMaxBody is the body limit of a route that sets none.
const DefaultMaxBody = 64 << 10

// Limit is the rate limit of a route.
type Limit int

// Login and Register apply on top of Global, and are shared between instances.
const (
	Global Limit = iota
	Login
	Register
	// Unlimited is for routes that applications call on every request of their own.
	Unlimited
)

// Policy is what the middleware does for one route.
type Policy struct {
	Access middleware.Access
	Limit  Limit
	// MaxBody and Timeout replace the defaults when set.
	MaxBody int64
	Timeout time.Duration
	// PlainHTTP routes answer without TLS even in production.
	PlainHTTP bool
	// Identify, if set, tells the rate limit who calls, in place of the bearer token. It gives nil for a stranger.
	Identify func(*gin.Context) (*session.Caller, error)
	// RenderError, if set, writes errors in place of JSON.
	RenderError problem.Renderer
}

// Options are what the middleware needs.
type Options struct {
	Config    *config.Config
	AccessLog io.Writer
	Metrics   *telemetry.Metrics
	// Traces is nil if tracing is off.
	Traces   *telemetry.Traces
	Clock    models.Clock
	Counters repository.Counters
	Sessions *session.Service
	Authz    *authz.Service
	Origins  middleware.Origins
	Budget   *budget.Budget
}

// Router collects routes.
type Router struct {
	opts   Options
	engine *gin.Engine
	// rates is nil if limits are off.
	rates      *middleware.Rates
	undeclared []error
	routes     []Route
}

// New returns a router with no routes.
func New(opts Options) *Router {
	cfg := opts.Config
	r := &Router{opts: opts, engine: gin.New()}
	if cfg.RateLimit.Enabled {
		r.rates = middleware.NewRates(cfg.RateLimit, opts.Counters, opts.Clock)
	}
	// Gin's redirects would lose the public URL's sub-path.
	r.engine.RedirectTrailingSlash = false
	r.engine.HandleMethodNotAllowed = true
	r.engine.Use(middleware.Origin(cfg.Server.TrustedProxies, cfg.Server.CountryHeader))
	if opts.Traces != nil {
		r.engine.Use(middleware.Trace(opts.Traces))
	}
	r.engine.Use(
		middleware.AccessLog(opts.AccessLog, cfg.Log.Level == "warn" || cfg.Log.Level == "error", opts.Metrics),
		middleware.Recover,
		middleware.SecurityHeaders(cfg.Server.Production()),
		middleware.CORS(opts.Origins),
	)
	refuse := func(code models.Code, detail string) []gin.HandlerFunc {
		return r.chain(Policy{Access: middleware.Public()}, func(c *gin.Context) { problem.Abort(c, code.New("%s", detail)) })
	}
	r.engine.NoRoute(refuse(models.NotFound, "No such route.")...)
	r.engine.NoMethod(refuse(models.MethodNotAllowed, "The route does not take this method.")...)
	return r
}

func (r *Router) chain(policy Policy, handler gin.HandlerFunc) []gin.HandlerFunc {
	server := r.opts.Config.Server
	var chain []gin.HandlerFunc
	if policy.RenderError != nil {
		chain = append(chain, problem.RenderWith(policy.RenderError))
	}
	if server.Production() && !policy.PlainHTTP {
		chain = append(chain, middleware.RequireHTTPS)
	}
	chain = append(chain, middleware.Bounds(cmp.Or(policy.MaxBody, DefaultMaxBody), cmp.Or(policy.Timeout, server.RequestTimeout)))
	chain = append(chain, r.limits(policy)...)
	large := policy.MaxBody > DefaultMaxBody
	if policy.Limit != Unlimited || large {
		chain = append(chain, middleware.Budgeted)
	}
	if !policy.Access.Open {
		chain = append(chain, middleware.Guard(r.opts.Sessions, r.opts.Authz, policy.Access))
		if large {
			chain = append(chain, middleware.HoldBody(r.opts.Budget, policy.MaxBody))
		}
	}
	return append(chain, handler)
}

func (r *Router) limits(policy Policy) []gin.HandlerFunc {
	if r.rates == nil || policy.Limit == Unlimited {
		return nil
	}
	identify := policy.Identify
	if identify == nil {
		identify = r.bearer
	}
	requests := r.rates.Requests(func(c *gin.Context) models.ID {
		// Whatever is wrong with a token, the route itself says so.
		if caller, err := identify(c); err == nil && caller != nil {
			return caller.User.ID
		}
		return ""
	})
	switch policy.Limit {
	case Login:
		return []gin.HandlerFunc{requests, r.rates.SignIns}
	case Register:
		return []gin.HandlerFunc{requests, r.rates.Registrations}
	}
	return []gin.HandlerFunc{requests}
}

func (r *Router) bearer(c *gin.Context) (*session.Caller, error) {
	token := middleware.BearerToken(c.GetHeader("Authorization"))
	if token == "" {
		return nil, nil
	}
	return r.opts.Sessions.Authenticate(c.Request.Context(), token)
}

// Handle adds a route, with a path in Gin's form.
func (r *Router) Handle(method, path string, policy Policy, handler gin.HandlerFunc) {
	if !policy.Access.Declared() {
		r.undeclared = append(r.undeclared, fmt.Errorf("%s %s declares neither a permission nor that it is public", method, path))
		return
	}
	r.routes = append(r.routes, Route{method, path, policy})
	r.engine.Handle(method, path, r.chain(policy, handler)...)
}

// Route is one that was added.
type Route struct {
	Method, Path string
	Policy       Policy
}

// Routes lists them, for checks that must not miss one.
func (r *Router) Routes() []Route { return r.routes }

// Redirect sends anyone from one of our paths to another.
func (r *Router) Redirect(from, to string) {
	location := r.opts.Config.Server.BasePath() + to
	r.Handle(http.MethodGet, from, Policy{Access: middleware.Public()}, func(c *gin.Context) { c.Redirect(http.StatusFound, location) })
}

// Handler serves the routes. Under a public URL with a sub-path it works whether
// or not the proxy strips that path.
func (r *Router) Handler() (http.Handler, error) {
	if err := errors.Join(r.undeclared...); err != nil {
		return nil, err
	}
	base := r.opts.Config.Server.BasePath()
	stripped := http.StripPrefix(base, r.engine)
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		address := request.URL
		address.RawQuery = keepSemicolons(address.RawQuery)
		switch {
		case base == "":
		case strings.HasPrefix(address.Path, base+"/"):
			stripped.ServeHTTP(w, request)
			return
		case strings.HasPrefix(address.Path, middleware.WellKnown):
			// RFC 8414 and AuthZEN put an issuer's path after the document's name.
			address.Path, address.RawPath = strings.TrimSuffix(address.Path, base), ""
		}
		r.engine.ServeHTTP(w, request)
	}), nil
}
