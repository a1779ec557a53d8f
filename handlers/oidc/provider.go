// Package oidc is the OpenID Connect provider's HTTP side, and the only package that imports
// zitadel/oidc. The library parses and answers the calls that applications make; the browser's
// requests are pages, since they need the sign-in cookie and must show their errors to a person.
package oidc

import (
	"context"
	"errors"
	"log/slog"
	"net/http"

	"github.com/gin-gonic/gin"
	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"authcenter/config"
	"authcenter/handlers/pages"
	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/services/sso/oauth"
	"authcenter/services/tokens/session"
	"authcenter/services/tokens/token"
)

// The library writes plain text to slog's default logger, which nothing else uses. The access log has each failure.
func init() { slog.SetLogLoggerLevel(slog.LevelError + 1) }

const (
	authorizePath  = "/oauth/authorize"
	tokenPath      = "/oauth/token" //nolint:gosec // a path, not a credential
	userInfoPath   = "/oauth/userinfo"
	introspectPath = "/oauth/introspect"
	revokePath     = "/oauth/revoke"
	deviceAuthPath = "/oauth/device_authorization"
	devicePath     = "/device"
	// metadataPath is discovery for clients of plain OAuth (RFC 8414).
	metadataPath = "/.well-known/oauth-authorization-server"
)

// Provider serves the protocol.
type Provider struct {
	Sessions *session.Service
	Tokens   *token.Service
	OAuth    *oauth.Service
	Config   *config.Config
}

// Mount adds the endpoints and the pages.
func (p Provider) Mount(site *pages.Site) {
	library := op.RegisterServer(server{Provider: p}, op.Endpoints{
		Token: op.NewEndpoint(tokenPath), Userinfo: op.NewEndpoint(userInfoPath),
		Revocation: op.NewEndpoint(revokePath), DeviceAuthorization: op.NewEndpoint(deviceAuthPath),
	}, op.WithServerCORSOptions(nil))
	handle := func(method, path string, limit router.Limit, serve func(*gin.Context) error) {
		policy := router.Policy{Access: middleware.Public(), Limit: limit, RenderError: renderProblem}
		site.Routes.Handle(method, path, policy, func(c *gin.Context) {
			if err := serve(c); err != nil {
				op.WriteError(c.Writer, c.Request, refusalOf(c, err), nil)
			}
		})
	}
	relay := func(c *gin.Context, app *models.Application) error {
		if app != nil {
			vouchFor(c.Request, app)
		}
		library.ServeHTTP(c.Writer, c.Request.WithContext(context.WithValue(c.Request.Context(), callKey{}, call{c, app})))
		return nil
	}
	forClients := func(path string, limit router.Limit, screen func(*http.Request) error, serve func(*gin.Context, *models.Application) error) {
		handle(http.MethodPost, path, limit, func(c *gin.Context) error {
			if err := screen(c.Request); err != nil {
				return err
			}
			app, err := p.caller(c.Request, path)
			if err != nil {
				return err
			}
			return serve(c, app)
		})
	}
	forClients(tokenPath, router.Unlimited, screenGrant, func(c *gin.Context, app *models.Application) error {
		if c.Request.PostForm.Get("grant_type") == models.GrantClientCredentials {
			return p.serviceToken(c, app)
		}
		return relay(c, app)
	})
	forClients(introspectPath, router.Unlimited, screenClient, p.introspect)
	forClients(revokePath, router.Global, screenClient, relay)
	forClients(deviceAuthPath, router.Login, screenClient, relay)
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		handle(method, userInfoPath, router.Unlimited, func(c *gin.Context) error {
			if err := screenBearer(c.Request); err != nil {
				return err
			}
			return relay(c, nil)
		})
	}
	for _, path := range []string{oidc.DiscoveryEndpoint, metadataPath} {
		handle(http.MethodGet, path, router.Unlimited, p.describe)
	}

	site.Get(authorizePath, router.Global, p.authorize)
	site.Handle(http.MethodPost, authorizePath, router.Global, pages.AsGet(authorizePath))
	// User codes are short, so looking one up is limited as signing in is.
	site.Get(devicePath, router.Login, p.showDevice)
	site.Post(devicePath, router.Login, p.answerDevice)
}

// call is what the library's callbacks need of a request. app is nil at userinfo.
type call struct {
	gin *gin.Context
	app *models.Application
}

type callKey struct{}

// refusal gives an error its OAuth name, status and headers, and keeps private causes from the library, which would send them.
func refusal(ctx context.Context, err error) error {
	return refusalOf(ctx.Value(callKey{}).(call).gin, err)
}

func refusalOf(c *gin.Context, err error) error {
	named, ok := errors.AsType[*oauth.Error](err)
	if !ok {
		return fromProblem(problem.From(c, err))
	}
	_ = c.Error(models.Code(named.Code).New("%s", named.Description))
	status, bearer := http.StatusBadRequest, `Bearer realm="authcenter", error="`+named.Code+`"`
	switch named.Code {
	case "invalid_client":
		status = http.StatusUnauthorized
		c.Header("WWW-Authenticate", `Basic realm="authcenter"`)
	case "invalid_token":
		status = http.StatusUnauthorized
		c.Header("WWW-Authenticate", bearer)
	case "insufficient_scope":
		status = http.StatusForbidden
		c.Header("WWW-Authenticate", bearer)
	}
	return statusError(status, named.Code, named.Description)
}

// codeOf is the OAuth name of a failure that the protocol's own rules did not decide.
func codeOf(failure *problem.Problem) string {
	switch failure.Code {
	case models.Unavailable, models.RateLimited:
		return "temporarily_unavailable"
	case models.Internal:
		return "server_error"
	}
	return "invalid_request"
}

func fromProblem(failure *problem.Problem) error {
	return statusError(failure.Status, codeOf(failure), failure.Detail)
}

func renderProblem(c *gin.Context, failure *problem.Problem) {
	op.WriteError(c.Writer, c.Request, fromProblem(failure), nil)
}

func statusError(status int, code, description string) error {
	reply := &oidc.Error{Description: description}
	assign(&reply.ErrorType, code)
	return op.NewStatusError(reply, status)
}

// assign sets a field whose string type the library does not export.
func assign[T ~string](field *T, value string) { *field = T(value) }
