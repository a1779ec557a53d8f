// Package forward answers the proxies that ask before they pass a request on.
package forward

import (
	"crypto/rand"
	"encoding/base64"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/handlers/pages"
	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/services/sso/forwardauth"
)

const (
	startPath = "/forward-auth/start"
	// callbackPath is on the site's own host. The proxy asks about it as about any path, and relays our redirect.
	callbackPath  = "/.authcenter/callback"
	signInCookie  = "authcenter_site"
	browserCookie = "authcenter_site_state"
	maxMethods    = 16
	// longURI is the length from which an address to return to travels in base64. Percent-encoding
	// would grow at each page that passes it on, to five times its size, beyond what proxies take.
	longURI = 256
)

// Auth is forward-auth.
type Auth struct {
	Gate *forwardauth.Gate
	site *pages.Site
}

// Mount adds the two checks, and the page that hands a sign-in over to a site.
func (h Auth) Mount(site *pages.Site) {
	h.site = site
	// X-Forwarded-Proto describes the site's request here, and the gate refuses plain HTTP by it.
	policy := router.Policy{Access: middleware.Public(), Limit: router.Unlimited, PlainHTTP: true}
	site.Routes.Handle(http.MethodGet, "/forward-auth", policy, h.relayed)
	site.Routes.Handle(http.MethodGet, "/forward-auth/status", policy, h.statusOnly)
	site.Get(startPath, router.Global, h.start)
}

// question is the request that a proxy asks about.
type question struct {
	*gin.Context
	site      forwardauth.Site
	uri, path string
	// methods is never empty.
	methods []string
}

func (h Auth) read(c *gin.Context) (q question, err error) {
	q = question{Context: c, uri: c.GetHeader("X-Forwarded-Uri")}
	for _, name := range []string{"X-Forwarded-Proto", "X-Forwarded-Host", "X-Forwarded-Uri"} {
		// A second value would be the client's own.
		if len(c.Request.Header.Values(name)) != 1 {
			return q, models.InvalidParams.New("The proxy must send exactly one %s header.", name)
		}
	}
	q.path, _, _ = strings.Cut(q.uri, "?")
	// Traefik names a WebSocket's scheme.
	scheme := strings.Replace(c.GetHeader("X-Forwarded-Proto"), "ws", "http", 1)
	q.site, err = h.Gate.Site(scheme + "://" + c.GetHeader("X-Forwarded-Host"))
	if q.methods = []string{""}; err == nil && h.Gate.ReadsMethod(q.site) {
		q.methods, err = methodsOf(c.Request.Header)
	}
	return q, err
}

// methodsOf lists every method that a site might take a request for: some ignore case, and some let a header override it.
func methodsOf(header http.Header) (methods []string, err error) {
	if len(header.Values("X-Forwarded-Method")) != 1 {
		return nil, models.InvalidParams.New("The proxy must send exactly one %s header.", "X-Forwarded-Method")
	}
	for _, name := range []string{"X-Forwarded-Method", "X-Http-Method-Override", "X-Http-Method", "X-Method-Override"} {
		for _, value := range header.Values(name) {
			for method := range strings.SplitSeq(value, ",") {
				method = strings.TrimSpace(method)
				methods = append(methods, method, strings.ToUpper(method))
			}
		}
	}
	if slices.Sort(methods); len(methods) > maxMethods {
		return nil, models.PermissionDenied.New("The request names too many methods.")
	}
	return slices.Compact(methods), nil
}

func notSignedIn() error { return models.InvalidToken.New("Sign in, or send an access token.") }

// decide returns the user, if known, even when it refuses. On success it has set the identity headers.
func (h Auth) decide(q question) (*models.User, error) {
	if q.path == callbackPath {
		return nil, notSignedIn()
	}
	ctx := q.Request.Context()
	demand, err := h.Gate.Demand(q.site, q.path, q.methods)
	if err != nil {
		return nil, err
	}
	caller, err := h.Gate.Identify(ctx, q.site, q.cookie(signInCookie), middleware.BearerToken(q.GetHeader("Authorization")))
	switch {
	case err != nil:
		return nil, err
	case len(demand) == 0:
	case caller == nil:
		return nil, notSignedIn()
	default:
		if err := h.Gate.Admit(ctx, caller, demand); err != nil {
			return caller.User, err
		}
	}
	setIdentity(q.Writer.Header(), caller)
	return nil, nil
}

// statusOnly is for nginx, which understands 200, 401 and 403 and relays nothing. It then fetches the rest from relayed.
func (h Auth) statusOnly(c *gin.Context) {
	q, err := h.read(c)
	if err == nil {
		_, err = h.decide(q)
	}
	if err != nil {
		problem.Abort(c, err)
	}
}

// relayed is for proxies that hand a refusal to the client as it is.
func (h Auth) relayed(c *gin.Context) {
	q, err := h.read(c)
	var user *models.User
	if err == nil {
		user, err = h.decide(q)
	}
	v := h.site.Visit(c)
	// The query may be the site's own, which some proxies pass on.
	v.Elsewhere, v.Journey = true, pages.Journey{}
	switch unknown := errors.Is(err, models.InvalidToken); {
	case err == nil || !q.navigates():
	case unknown && q.path == callbackPath:
		err = h.arrive(q, v)
	case unknown:
		err = v.Redirect(v.Path(h.depart(q)))
	case user != nil && errors.Is(err, models.PermissionDenied):
		err = v.RefuseEntry(q.site.Host, user, pages.Journey{Next: h.depart(q), Tenant: q.site.Tenant})
	case errors.Is(err, models.PermissionDenied):
		err = v.Notify(http.StatusForbidden, pages.Notice{ID: "no_rule", Detail: v.Detail(err)})
	}
	if err != nil {
		problem.Abort(c, err)
	}
}

// navigates tells a person opening a page from a script or a program, for which a sign-in page is of no use.
func (q question) navigates() bool {
	mode, accept := q.GetHeader("Sec-Fetch-Mode"), q.GetHeader("Accept")
	return (mode == "" || mode == "navigate") && q.GetHeader("Authorization") == "" &&
		(!strings.Contains(accept, "json") || strings.Contains(accept, "text/html"))
}

// depart gives the browser a secret for this site, unless another tab has, and returns the path that fetches a ticket.
func (h Auth) depart(q question) string {
	secret := q.cookie(browserCookie)
	if secret == "" {
		secret = rand.Text()
		q.setCookie(browserCookie, secret, 0)
	}
	query := map[string]string{"origin": q.site.Origin, "uri": q.uri, "binding": h.Gate.Binding(q.site, secret)}
	if len(q.uri) >= longURI {
		query["uri"], query["uri64"] = "", base64.RawURLEncoding.EncodeToString([]byte(q.uri))
	}
	return models.WithQuery(startPath, query)
}

func (h Auth) start(v *pages.Visit) error {
	site, err := h.Gate.Site(v.Query("origin"))
	if err != nil {
		return v.RefuseLink(v.Detail(err))
	}
	signIn, err := v.SignedIn()
	if err != nil {
		return err
	}
	if signIn == nil || signIn.Tenant.Name != site.Tenant {
		return v.AskToSignIn(pages.Journey{Next: startPath + "?" + v.Request.Form.Encode(), Tenant: site.Tenant})
	}
	uri := v.Query("uri")
	if long, err := base64.RawURLEncoding.DecodeString(v.Query("uri64")); err == nil && uri == "" {
		uri = string(long)
	}
	ticket, err := h.Gate.IssueTicket(v.Context(), site, signIn, uri, v.Query("binding"))
	if err != nil {
		return err
	}
	return v.Redirect(site.Origin + callbackPath + "?ticket=" + ticket)
}

func (h Auth) arrive(q question, v *pages.Visit) error {
	secret := q.cookie(browserCookie)
	if secret == "" {
		// Beginning again by ourselves would go round for ever in a browser that keeps no cookies.
		return v.Notify(http.StatusForbidden, pages.Notice{ID: "stale_form", Link: q.site.Origin + "/", LinkLabel: "page.continue"})
	}
	cookie, uri, err := h.Gate.Redeem(v.Context(), q.site, strings.TrimPrefix(q.uri, callbackPath+"?ticket="), secret)
	if err != nil {
		return err
	}
	if cookie != "" {
		q.setCookie(signInCookie, cookie, h.site.Config.JWT.SessionMaxAge)
	}
	return v.Redirect(q.site.Origin + uri)
}

func (q question) secure() bool { return strings.HasPrefix(q.site.Origin, "https:") }

// cookieName holds the port, since browsers share cookies between the ports of a host.
func (q question) cookieName(name string) string {
	if _, port, has := strings.Cut(q.site.Host[strings.LastIndex(q.site.Host, "]")+1:], ":"); has {
		name += "_" + port
	}
	if q.secure() {
		return "__Host-" + name
	}
	return name
}

func (q question) cookie(name string) string {
	value, _ := q.Cookie(q.cookieName(name)) // A missing cookie is an empty one.
	return value
}

func (q question) setCookie(name, value string, lifetime time.Duration) {
	http.SetCookie(q.Writer, &http.Cookie{ //nolint:gosec // Secure whenever the site is https, which production demands
		Name: q.cookieName(name), Value: value, Path: "/", MaxAge: int(lifetime / time.Second), HttpOnly: true, Secure: q.secure(), SameSite: http.SameSiteLaxMode,
	})
}
