// Package oidc is the OpenID Connect provider's HTTP side, and the only package that imports
// zitadel/oidc. The library parses and answers the calls that applications make; the browser's
// requests are pages, since they need the sign-in cookie and must show their errors to a person.
package oidc

import (
	"context"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"slices"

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
	handle := func(method, path string, limit router.Limit, screen func(*http.Request) error) {
		policy := router.Policy{Access: middleware.Public(), Limit: limit, RenderError: renderProblem}
		site.Routes.Handle(method, path, policy, func(c *gin.Context) {
			err := screen(c.Request)
			switch {
			case err != nil:
			case path == introspectPath:
				err = p.introspect(c)
			case path == tokenPath && c.Request.PostForm.Get("grant_type") == models.GrantClientCredentials:
				err = p.serviceToken(c)
			default:
				// The library unescapes the secret, and authenticate needs it as it was sent.
				if id, secret, basic := c.Request.BasicAuth(); basic {
					c.Request.SetBasicAuth(id, url.QueryEscape(secret))
				}
				library.ServeHTTP(c.Writer, c.Request.WithContext(context.WithValue(c.Request.Context(), ginKey{}, c)))
			}
			if err != nil {
				op.WriteError(c.Writer, c.Request, refusalOf(c, err), nil)
			}
		})
	}
	handle(http.MethodGet, oidc.DiscoveryEndpoint, router.Unlimited, func(*http.Request) error { return nil })
	handle(http.MethodPost, tokenPath, router.Unlimited, screenGrant)
	handle(http.MethodPost, introspectPath, router.Unlimited, screenClient)
	handle(http.MethodPost, revokePath, router.Global, screenClient)
	handle(http.MethodPost, deviceAuthPath, router.Login, screenClient)
	handle(http.MethodGet, userInfoPath, router.Unlimited, screenBearer)
	handle(http.MethodPost, userInfoPath, router.Unlimited, screenBearer)

	site.Get(authorizePath, router.Global, p.authorize)
	site.Handle(http.MethodPost, authorizePath, router.Global, pages.AsGet(authorizePath))
	// User codes are short, so looking one up is limited as signing in is.
	site.Get(devicePath, router.Login, p.showDevice)
	site.Post(devicePath, router.Login, p.answerDevice)
}

// The screens refuse what the library would let through, or refuse under the wrong name.

func screenForm(r *http.Request) error {
	if r.URL.RawQuery != "" || parseForm(r) != nil {
		return &oauth.Error{Code: "invalid_request", Description: "Send the parameters as a form in the body, and none in the URL."}
	}
	return oauth.CheckSingle(r.PostForm)
}

func screenClient(r *http.Request) error {
	if err := screenForm(r); err != nil {
		return err
	}
	if _, _, basic := r.BasicAuth(); !basic && r.PostForm.Get("client_id") == "" || r.PostForm.Has("client_assertion") {
		return oauth.ErrInvalidClient
	}
	return nil
}

func screenGrant(r *http.Request) error {
	if err := screenClient(r); err != nil {
		return err
	}
	if grant := r.PostForm.Get("grant_type"); grant != "" && !slices.Contains(models.GrantTypes(), grant) {
		return &oauth.Error{Code: "unsupported_grant_type", Description: "The discovery document lists the grant types."}
	}
	return nil
}

func screenBearer(r *http.Request) error {
	err := screenForm(r)
	if err == nil && middleware.BearerToken(r.Header.Get("Authorization")) == "" && r.PostForm.Get("access_token") == "" {
		return &oauth.Error{Code: "invalid_token", Description: "Send an access token, as Authorization: Bearer TOKEN."}
	}
	return err
}

type ginKey struct{}

// refusal gives an error its OAuth name, status and headers, and keeps private causes from the library, which would send them.
func refusal(ctx context.Context, err error) error {
	return refusalOf(ctx.Value(ginKey{}).(*gin.Context), err)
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
