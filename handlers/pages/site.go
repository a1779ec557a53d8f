// Package pages serves the hosted pages. Site is what every page shares: the
// layout, languages, CSRF protection and the browser's sign-in.
package pages

import (
	"mime"
	"net/http"
	"path"

	"github.com/gin-gonic/gin"

	"authcenter/config"
	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/services/access/application"
	"authcenter/services/platform/budget"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/session"
	"authcenter/web"
)

// Site adds pages to the router.
type Site struct {
	Routes   *router.Router
	Config   *config.Config
	Sessions *session.Service
	Apps     *application.Registry
	Vault    *onetime.Vault
	Budget   *budget.Budget
}

// Handler answers one request. An error that it returns becomes an error page.
type Handler func(*Visit) error

// Get adds a page. It must change nothing that matters: other sites can link to it.
func (s *Site) Get(path string, limit router.Limit, handler Handler) {
	s.Handle(http.MethodGet, path, limit, handler)
}

// Post adds the target of a form, which must hold the template "csrf".
func (s *Site) Post(path string, limit router.Limit, handler Handler) {
	s.Handle(http.MethodPost, path, limit, s.Protect(handler))
}

// Protect lets only our own forms reach a handler.
func (s *Site) Protect(handler Handler) Handler {
	sameOrigin := http.NewCrossOriginProtection()
	// The Host header may be a proxy's. The origin was checked with the settings.
	_ = sameOrigin.AddTrustedOrigin(s.Config.Server.Origin())
	return func(v *Visit) error {
		if sameOrigin.Check(v.Request) != nil || !v.hasCSRFToken() {
			return v.Notify(http.StatusForbidden, Notice{ID: "stale_form", Link: v.Link("/login"), LinkLabel: "page.start_again"})
		}
		return handler(v)
	}
}

// Handle adds a route with no CSRF check, for requests that other sites are meant to send.
func (s *Site) Handle(method, path string, limit router.Limit, handler Handler) {
	s.HandleWith(method, path, router.Policy{Limit: limit}, handler)
}

// HandleWith is Handle with the limits of a policy. The handler decides who gets in.
func (s *Site) HandleWith(method, path string, policy router.Policy, handler Handler) {
	s.Routes.Handle(method, path, s.page(policy), func(c *gin.Context) {
		var err error
		if router.ParseForm(c.Request) != nil {
			err = models.InvalidParams.New("The query or the form is malformed or too large.")
		} else {
			err = handler(s.Visit(c))
		}
		if err != nil {
			problem.Abort(c, err)
		}
	})
}

// page completes the policy of a page.
func (s *Site) page(policy router.Policy) router.Policy {
	policy.Access, policy.RenderError = middleware.Public(), s.renderError
	policy.Identify = func(c *gin.Context) (*session.Caller, error) {
		return s.Sessions.FromCookie(c.Request.Context(), s.Visit(c).Cookie(sessionCookie), "")
	}
	return policy
}

func (s *Site) renderError(c *gin.Context, failure *problem.Problem) {
	v := s.Visit(c)
	notice := Notice{ID: "failed", Name: v.explain(failure), Detail: v.detail(failure.Said, failure.Errors, failure.Detail), Link: v.Link("/login"), LinkLabel: "page.start_again"}
	if notice.Detail == notice.Name {
		notice.Detail = ""
	}
	if v.Notify(failure.Status, notice) != nil {
		c.String(failure.Status, failure.Detail)
	}
}

// MountAssets serves the styles, the scripts and the logo.
func (s *Site) MountAssets() {
	logo, logoType, _ := s.Config.Branding.LogoFile() // It was checked with the settings.
	s.Routes.Handle(http.MethodGet, "/assets/:name", router.Policy{Access: middleware.Public(), Limit: router.Unlimited}, func(c *gin.Context) {
		name := c.Param("name")
		if name == "logo" && logo != nil {
			c.Header("Cache-Control", "public, max-age=3600")
			c.Data(http.StatusOK, logoType, logo)
			return
		}
		content, err := web.Asset(name)
		if err != nil {
			problem.Abort(c, models.NotFound.New("No such file."))
			return
		}
		if c.Query("v") == web.AssetVersion() {
			c.Header("Cache-Control", "public, max-age=31536000, immutable")
		}
		c.Data(http.StatusOK, mime.TypeByExtension(path.Ext(name)), content)
	})
}
