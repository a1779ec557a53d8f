package sdk_test

import (
	"fmt"
	"maps"
	"net/http"
	"net/http/httptest"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/gin-gonic/gin"
	"github.com/stretchr/testify/require"

	authsdk "authcenter/sdk"
	"authcenter/sdk/authhttp"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

// webApp is an application of three instances behind one address. The first and last use net/http, and the second Gin.
type webApp struct {
	t         *testing.T
	server    *harness.Server
	admin     *harness.Person
	id, url   string
	config    authsdk.AuthConfig
	instances []*service
	handlers  []http.Handler
}

// instanceHeader picks an instance, where a load balancer would pick any.
const instanceHeader = "X-Instance"

func newWebApp(s *harness.Server, subPath string, tap func(*http.Response)) *webApp {
	a := &webApp{t: s.T, server: s, admin: s.Admin()}
	front := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		picked, _ := strconv.Atoi(r.Header.Get(instanceHeader))
		http.StripPrefix(subPath, a.handlers[picked]).ServeHTTP(w, r)
	}))
	s.T.Cleanup(front.Close)
	a.url = front.URL + subPath
	registered := a.admin.Post("/applications", JSON{
		"name": "Wiki", "redirect_uris": []string{a.url + "/auth/callback"}, "post_logout_redirect_uris": []string{a.url + "/"},
		"grant_types": []string{"authorization_code", "refresh_token", "client_credentials"},
	}).Is(201)
	a.id, a.config = registered.Str("id"), authsdk.AuthConfig{AuthServerURL: s.URL, ClientID: registered.Str("client_id"), ClientSecret: registered.Str("client_secret")}
	for i := range 3 {
		config := a.config
		config.Transport = &wire{tap: tap}
		a.instances = append(a.instances, following(s.T, config))
		if i == 1 {
			a.handlers = append(a.handlers, a.withGin(a.instances[i]))
		} else {
			a.handlers = append(a.handlers, a.withHTTP(a.instances[i], authhttp.SignInConfig{AppURL: a.url}))
		}
	}
	return a
}

func (a *webApp) greeting(user *authhttp.UserInfo, token string) string {
	if user == nil {
		return "Hello, stranger"
	}
	return fmt.Sprintf(`Hello, %s <!-- %s --><form method="post" action="%s/auth/logout"><button>Sign out</button></form>`, user.Username, token, a.url)
}

func (a *webApp) withHTTP(instance *service, config authhttp.SignInConfig) http.Handler {
	signIn, err := instance.Client.SignIn(config)
	require.NoError(a.t, err)
	hello := http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = fmt.Fprint(w, a.greeting(authhttp.UserFrom(r.Context()), authhttp.AccessTokenFrom(r.Context())))
	})
	mux := http.NewServeMux()
	mux.Handle("/auth/", signIn)
	mux.Handle("/", signIn.RequireAuth()(hello))
	mux.Handle("/admin", signIn.RequireRole("Admin")(hello))
	mux.Handle("/publish", signIn.RequirePermission("knowledge", "PUBLISH")(hello))
	mux.HandleFunc("/public", func(w http.ResponseWriter, r *http.Request) {
		user, _ := signIn.User(w, r)
		_, _ = fmt.Fprint(w, a.greeting(user, ""))
	})
	return mux
}

func (a *webApp) withGin(instance *service) http.Handler {
	signIn, err := instance.SignIn(authsdk.SignInConfig{AppURL: a.url})
	require.NoError(a.t, err)
	hello := func(c *gin.Context) { c.String(http.StatusOK, a.greeting(authsdk.UserFrom(c), signIn.AccessToken(c))) }
	router := gin.New()
	signIn.Mount(router)
	router.NoRoute(signIn.RequireAuth(), hello)
	router.GET("/admin", signIn.RequireRole("Admin"), hello)
	router.GET("/publish", signIn.RequirePermission("knowledge", "PUBLISH"), hello)
	router.GET("/public", func(c *gin.Context) {
		user, _ := signIn.User(c)
		c.String(http.StatusOK, a.greeting(user, ""))
	})
	return router
}

func (a *webApp) browser() *visitor.Visitor {
	browser := visitor.New(a.t, a.server.URL, a.url)
	browser.Header.Set("Accept", "text/html")
	return browser
}

// signIn gives a browser that is signed in as the admin, with its cookie and access token.
func (a *webApp) signIn() (browser *visitor.Visitor, cookie, token string) {
	browser = a.browser()
	page := browser.Open(a.url+"/").SignIn("admin", harness.AdminPassword).Shows(200, "Hello, admin")
	return browser, a.cookieOf(browser), tokenIn(page.Body)
}

func tokenIn(page string) string {
	_, rest, _ := strings.Cut(page, "<!-- ")
	token, _, _ := strings.Cut(rest, " ")
	return token
}

// cookieOf is what a browser would send the application, as a Cookie header.
func (a *webApp) cookieOf(browser *visitor.Visitor) string {
	address, err := url.Parse(a.url + "/")
	require.NoError(a.t, err)
	var pairs []string
	for _, cookie := range browser.Client.Jar.Cookies(address) {
		pairs = append(pairs, cookie.String())
	}
	return strings.Join(pairs, "; ")
}

// script calls one instance with exactly this cookie, and follows no redirect.
func (a *webApp) script(instance int, cookie string) *harness.Client {
	return harness.NewClient(a.t, a.url).With("Cookie", cookie).With(instanceHeader, strconv.Itoa(instance))
}

func newCookie(reply *harness.Reply) string {
	cookie, _, _ := strings.Cut(reply.Header.Get("Set-Cookie"), ";")
	return cookie
}

// expire moves the server's clock until every instance takes a token for expired.
func (a *webApp) expire(token string) {
	a.server.Store.Advance(a.server.App.Config.JWT.AccessTokenExpire)
	for _, instance := range a.instances {
		harness.Eventually(a.t, "the token has expired", func() bool { return instance.says(token, "") == authsdk.ErrTokenExpired })
	}
	a.admin = a.server.Admin()
}

// ask calls a handler that has no address.
func ask(handler http.Handler, path string, header http.Header) *httptest.ResponseRecorder {
	request, reply := httptest.NewRequest(http.MethodGet, path, nil), httptest.NewRecorder()
	maps.Copy(request.Header, header)
	handler.ServeHTTP(reply, request)
	return reply
}
