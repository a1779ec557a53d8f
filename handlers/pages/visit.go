package pages

import (
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/rand"
	"io"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/handlers/download"
	"authcenter/models"
	"authcenter/services/tokens/session"
)

const (
	sessionCookie = "authcenter_session"
	csrfCookie    = "authcenter_csrf"
	localeCookie  = "authcenter_locale"
	// HomePage is where a sign-in that leads nowhere else ends.
	HomePage = "/console"
)

// Visit is one request for a page.
type Visit struct {
	Request *http.Request
	Journey Journey
	// Elsewhere is set when a proxy shows the page on another host, so that links must be whole addresses.
	Elsewhere bool
	site      *Site
	gin       *gin.Context
	browser   string
	// framesOthers lets the page load other sites in frames.
	framesOthers bool
}

// Visit wraps a request, for a route that shows a page only now and then.
func (s *Site) Visit(c *gin.Context) *Visit {
	return &Visit{Request: c.Request, Journey: JourneyOf(c.Request.URL.Query()), site: s, gin: c}
}

// Context is the request's context.
func (v *Visit) Context() context.Context { return v.Request.Context() }

// Form is a posted value.
func (v *Visit) Form(name string) string { return v.Request.PostForm.Get(name) }

// Query is a value of the query.
func (v *Visit) Query(name string) string { return v.gin.Query(name) }

// Param is a value of the path.
func (v *Visit) Param(name string) string { return v.gin.Param(name) }

// Writer is for a reply that is no page.
func (v *Visit) Writer() gin.ResponseWriter { return v.gin.Writer }

// Download answers with a file that write produces.
func (v *Visit) Download(name string, write func(io.Writer) error) { download.Send(v.gin, name, write) }

// Path is the address of a path of this server, under the public URL's sub-path.
func (v *Visit) Path(path string) string {
	if v.Elsewhere {
		return v.site.Config.Server.URL() + path
	}
	return v.site.Config.Server.BasePath() + path
}

// Link is Path for the next page of the same journey.
func (v *Visit) Link(path string) string { return v.Journey.On(v.Path(path)) }

// Redirect sends the browser to an address that the caller has checked.
func (v *Visit) Redirect(address string) error {
	status := http.StatusFound
	if v.Request.Method != http.MethodGet {
		status = http.StatusSeeOther
	}
	v.gin.Header("Location", address)
	v.gin.Status(status)
	return nil
}

// Tenant is the name of the tenant that the journey leads to.
func (v *Visit) Tenant() (string, error) {
	if v.Journey.ClientID == "" {
		return models.TenantName(v.Journey.Tenant), nil
	}
	app, err := v.site.Apps.Active(v.Context(), v.Journey.ClientID)
	if err != nil {
		return "", err
	}
	if app == nil {
		return "", models.InvalidParams.Field("client_id", "is not that of an active application")
	}
	tenant, err := v.site.Apps.Tenant(v.Context(), app)
	if err != nil {
		return "", err
	}
	return tenant.Name, nil
}

// SignedIn is whoever the browser is signed in as, in any tenant, or nil.
func (v *Visit) SignedIn() (*session.Caller, error) {
	caller, err := v.site.Sessions.FromCookie(v.Context(), v.Cookie(sessionCookie), "")
	if err != nil || caller == nil {
		return nil, err
	}
	models.OriginOf(v.Context()).ActAs(caller.User)
	return caller, nil
}

// AskToSignIn sends the browser to the sign-in page, to go on a journey from there.
func (v *Visit) AskToSignIn(journey Journey) error {
	journey.Locale = cmp.Or(journey.Locale, v.Journey.Locale)
	return v.Redirect(journey.On(v.Path("/login")))
}

// Finish signs the browser in with a session that the login service has just
// granted, and continues the journey. Every way of signing in ends here.
func (v *Visit) Finish(grant *session.Grant) error {
	if err := v.keep(grant); err != nil {
		return err
	}
	return v.proceed()
}

func (v *Visit) keep(grant *session.Grant) error {
	sessions := v.site.Sessions
	earlier, err := sessions.FromCookie(v.Context(), v.Cookie(sessionCookie), "")
	if err != nil {
		return err
	}
	kept, err := sessions.Succeed(v.Context(), earlier, grant.Session)
	if err != nil {
		return err
	}
	value, err := sessions.Cookie(kept, "")
	if err != nil {
		return err
	}
	v.SetCookie(sessionCookie, value, v.site.Config.JWT.SessionMaxAge)
	if tenant, err := v.site.Apps.TenantName(v.Context(), kept.TenantID); err == nil {
		v.rememberTenant(tenant)
	}
	return nil
}

func (v *Visit) proceed() error { return v.Redirect(v.onward()) }

// onward is where the journey leads once the browser is signed in.
func (v *Visit) onward() string {
	if v.Journey.Next == "" {
		return Journey{Locale: v.Journey.Locale}.On(v.Path(HomePage))
	}
	return v.Path(v.Journey.Next)
}

// SignOut ends the browser's sign-in, if it has one, and with it every application's session.
func (v *Visit) SignOut() error {
	caller, err := v.SignedIn()
	if caller != nil {
		err = v.site.Sessions.SignOut(v.Context(), session.RefOf(caller.Session))
	}
	if err == nil {
		v.SetCookie(sessionCookie, "", -time.Second)
	}
	return err
}

// cookieName uses the prefix that stops sibling hosts from planting the cookie, where browsers allow it.
func (v *Visit) cookieName(name string) string {
	switch server := v.site.Config.Server; {
	case !server.HTTPS():
		return name
	case server.BasePath() == "":
		return "__Host-" + name
	}
	return "__Secure-" + name
}

// Cookie reads what SetCookie wrote, or is empty.
func (v *Visit) Cookie(name string) string {
	if cookie, err := v.Request.Cookie(v.cookieName(name)); err == nil {
		return cookie.Value
	}
	return ""
}

// SetCookie sets a cookie for this host's pages alone. A lifetime of zero lasts until the browser closes; a negative one removes it.
func (v *Visit) SetCookie(name, value string, lifetime time.Duration) {
	server := v.site.Config.Server
	http.SetCookie(v.gin.Writer, &http.Cookie{ //nolint:gosec // Secure whenever the public URL is https, which production demands
		Name: v.cookieName(name), Value: value, Path: cmp.Or(server.BasePath(), "/"), MaxAge: int(lifetime / time.Second),
		HttpOnly: true, Secure: server.HTTPS(), SameSite: http.SameSiteLaxMode,
	})
}

// Browser is a secret that only this browser holds, the same in all of its tabs. Store its digest to tie something to the browser.
func (v *Visit) Browser() string {
	if v.browser = cmp.Or(v.browser, v.Cookie(csrfCookie)); v.browser == "" {
		v.browser = rand.Text()
		v.SetCookie(csrfCookie, v.browser, 0)
	}
	return v.browser
}

// CSRF is the token that a form must send back.
func (v *Visit) CSRF() string { return v.site.Vault.Digest("csrf", v.Browser()) }

func (v *Visit) hasCSRFToken() bool {
	return v.Cookie(csrfCookie) != "" && hmac.Equal([]byte(v.Form("csrf_token")), []byte(v.CSRF()))
}
