package sso

import (
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
	"authcenter/tests/visitor"
)

const forwardRules = `
applications: [{client_id: robot, client_secret: a-secret-of-the-robot, roles: [User]}]
forward_auth:
  rules:
    - {host: wiki.example, permission: knowledge:READ}
    - {host: wiki.example, path: /public/, public: true}
    - {host: wiki.example, path: /admin, roles: [admin, Editor]}
    - {host: wiki.example, path: /机密, permission: system:CONFIG}
    - {host: wiki.example, path: /api, roles: [User], clients: [robot]}
    - {host: crm.example, path: /app, roles: [User]}
    - {host: acme.example, tenant: acme, roles: [User, Admin]}
`

// about is a proxy that asks about a URI of a host.
func about(proxy *Client, host, uri string) *Client {
	return proxy.With("X-Forwarded-Proto", "https").With("X-Forwarded-Host", host).With("X-Forwarded-Uri", uri)
}

// setOut opens a site signed out, and returns a proxy that sends the cookie from that, and where the browser is sent.
func setOut(s *Server, host, uri string) (*Client, string) {
	s.T.Helper()
	reply := about(s.Client, host, uri).Get("//forward-auth").Is(302)
	cookie, _, _ := strings.Cut(reply.Header.Get("Set-Cookie"), ";")
	return s.With("Cookie", cookie), reply.Header.Get("Location")
}

func arrive(proxy *Client, host string, from *visitor.Page, sentTo string) *Reply {
	proxy.T.Helper()
	return about(proxy, host, "/.authcenter/callback?"+from.LeavesFor("https://"+sentTo+"/.authcenter/callback").Encode()).Get("//forward-auth")
}

// enterSite returns a proxy that sends the site's cookie.
func enterSite(s *Server, browser *visitor.Visitor, host string) *Client {
	s.T.Helper()
	proxy, start := setOut(s, host, "/")
	cookie, _, _ := strings.Cut(arrive(proxy, host, browser.Open(start), host).Is(302).Header.Get("Set-Cookie"), ";")
	require.NotEmpty(s.T, cookie)
	return s.With("Cookie", cookie)
}

func TestForwardAuthRules(t *testing.T) {
	EachStore(t, func(t *testing.T, store *Store) {
		settingsFile(store, forwardRules)
		s := store.Start()
		admin := s.Admin()
		id := admin.Post("/users", JSON{"username": "张三", "password": Password, "profile": JSON{"name": "A+B, C"}}).Is(201).Str("id")
		browser := signedIn(s, "张三", Password)
		user := enterSite(s, browser, "wiki.example")
		status := func(proxy *Client, host, uri string) int {
			return about(proxy, host, uri).Get("//forward-auth/status").Status
		}

		known, stranger := about(user, "WIKI.example:443", "/").Get("//forward-auth").Is(200), about(s.Client, "wiki.example", "/public").Get("//forward-auth").Is(200)
		for name, want := range map[string]string{
			"User-Id": id, "Username": "%E5%BC%A0%E4%B8%89", "Email": "-", "Name": "A%2BB%2C%20C", "Roles": "User", "Tenant": "default", "Client-Id": "-",
		} {
			assert.Equal(t, want, known.Header.Get("X-Auth-"+name), name)
			assert.Equal(t, "-", stranger.Header.Get("X-Auth-"+name), name)
		}
		for uri := range strings.FieldsSeq(`/ /administrator /x?/../admin /a%2Fb /100%25 /%E6%96%87 /a//b/ /why%3F /c%23 /public/a.css`) {
			assert.Equal(t, 200, status(user, "wiki.example", uri), uri)
		}
		for uri := range strings.FieldsSeq(`/admin /admin/ /admin?x /ADMIN //admin /./admin /%61dmin /%2561dmin /admin;x /admin%2Fx /\admin /admin/../x
			/public/../admin /public/%2e%2e/admin /public/..%2fadmin /public/..;/admin /public\..\admin /public/%252e%252e/admin /x/../admin//../y
			/%E6%9C%BA%E5%AF%86/x /机密 /admin%00 /admin#x /adm%C4%B1n /admin%3Fx /admin%23x /public/%c0%ae%c0%ae/admin admin *`) {
			assert.Equal(t, 403, status(user, "wiki.example", uri), uri)
			assert.NotEqual(t, 200, status(s.Client, "wiki.example", uri), uri)
		}
		for _, uri := range []string{"/publicity", "/public/..", "/PUBLIC", "/?/public"} {
			assert.Equal(t, 401, status(s.Client, "wiki.example", uri), uri)
		}
		assert.Contains(t, about(user, "wiki.example", "/admin").Get("//forward-auth").Is(403).Body, `href="`+s.URL+"/assets/")
		assert.Contains(t, about(user, "other.example", "/").Get("//forward-auth").Is(403).Body, "This address is closed")
		assert.Equal(t, 403, status(user, "crm.example", "/"))
		assert.Equal(t, 403, status(user, "wiki.example:8443", "/"))
		user.Get("//forward-auth").Fails(400, "INVALID_PARAMS")
		about(s.With("Accept", "application/json"), "wiki.example", "/").Get("//forward-auth").Fails(401, "INVALID_TOKEN")

		delegated := register(admin, nil).enter(browser).Str("access_token")
		robot := s.As((&application{server: s.Client, clientID: "robot", secret: "a-secret-of-the-robot"}).serviceToken())
		assert.Equal(t, 200, status(admin.Client, "wiki.example", "/admin"))
		assert.Equal(t, 401, status(s.As(delegated), "wiki.example", "/"))
		assert.Equal(t, 401, status(s.NewTenant("acme").Client, "wiki.example", "/admin"))
		assert.Equal(t, 403, status(robot, "wiki.example", "/"))
		assert.Equal(t, "robot", about(robot, "wiki.example", "/api/x").Get("//forward-auth").Is(200).Header.Get("X-Auth-Client-Id"))

		admin.Grant(id, admin.RoleID("Editor")).Is(201)
		assert.Equal(t, 200, status(user, "wiki.example", "/admin"))
		admin.Put("/users/"+id, JSON{"status": "inactive"}).Is(200)
		assert.Equal(t, 401, status(user, "wiki.example", "/"))
	})
}

func TestForwardAuthHandsOverSafely(t *testing.T) {
	EachStore(t, func(t *testing.T, store *Store) {
		settingsFile(store, forwardRules)
		s, host := store.Start(), "wiki.example"
		browser := visitor.New(t, s.URL)
		proxy, start := setOut(s, host, "/r?a=1&b=x%26y")
		sent := browser.Open(start).Shows(200, "to continue to", host).SignIn("admin", AdminPassword)
		var cookies []string
		for _, reply := range AtOnce(10, func(int) *Reply { return arrive(proxy, host, sent, host) }) {
			assert.Equal(t, "https://wiki.example/r?a=1&b=x%26y", reply.Is(302).Header.Get("Location"))
			cookies = append(cookies, reply.Header.Values("Set-Cookie")...)
		}
		require.Len(t, cookies, 1)
		assert.Regexp(t, `^__Host-authcenter_site=[^;]+; Path=/; Max-Age=\d+; HttpOnly; Secure; SameSite=Lax$`, cookies[0])

		// What one site holds opens neither another site nor our own pages, and our cookie opens no site.
		pair, _, _ := strings.Cut(cookies[0], ";")
		_, value, _ := strings.Cut(pair, "=")
		about(s.With("Cookie", pair), host, "/").Get("//forward-auth").Is(200)
		about(s.With("Cookie", pair), "crm.example", "/app").Get("//forward-auth").Is(302)
		s.With("Cookie", "authcenter_session="+value).Get("//home").Is(302)
		about(s.With("Cookie", "__Host-authcenter_site="+cookieOf(browser, s.URL, "authcenter_session")), host, "/").Get("//forward-auth").Is(302)

		anotherBrowser, _ := setOut(s, host, "/")
		assert.Empty(t, arrive(anotherBrowser, host, browser.Open(start), host).Is(302).Header.Get("Set-Cookie"))
		assert.Empty(t, arrive(proxy, "crm.example", browser.Open(start), host).Is(302).Header.Get("Set-Cookie"))
		arrive(s.Client, host, browser.Open(start), host).Is(403)
		late := browser.Open(start)
		store.Advance(time.Minute)
		assert.Empty(t, arrive(proxy, host, late, host).Header.Get("Set-Cookie"))

		browser.Open(strings.Replace(start, host, "evil.example", 1)).Shows(400)
		browser.Open(strings.Replace(start, "uri=", "uri="+url.QueryEscape("@evil.example"), 1)).Shows(400)
		foreign := s.NewTenant("acme")
		_, theirs := setOut(s, "acme.example", "/")
		browser.Open(theirs).Shows(200, "Organisation: acme")
		member := about(enterSite(s, signedInTo(s, "acme", "admin", AdminPassword), "acme.example"), "acme.example", "/")
		member.Get("//forward-auth/status").Is(200)
		suspendTenantOf(s, foreign)
		member.Get("//forward-auth/status").Is(401)

		// A copy of the cookie does not gain from a later, perhaps stronger, sign-in.
		browser.Open("/login?prompt=login").SignIn("admin", AdminPassword).Shows(200, "You are signed in")
		about(s.With("Cookie", pair), host, "/").Get("//forward-auth").Is(302)
		renewed := about(enterSite(s, browser, host), host, "/")
		renewed.Get("//forward-auth").Is(200)
		browser.Open("/logout").Submit()
		renewed.Get("//forward-auth").Is(302)
	})
}

func TestClientAddressLimitsThePages(t *testing.T) {
	t.Parallel()
	for proxies, want := range map[string]int{"": 429, "127.0.0.1": 401} {
		s := Embedded(t).Start(Settings{"rate_limit.enabled": "true", "rate_limit.login": "1", "server.trusted_proxies": proxies})
		browser := visitor.New(t, s.URL)
		form := browser.Open("/login")
		browser.Header.Set("X-Forwarded-For", "203.0.113.1")
		form.SignIn("nobody", "wrong").Shows(401)
		form.SignIn("nobody", "wrong").Shows(429, "Too many requests")
		browser.Header.Set("X-Forwarded-For", "203.0.113.2")
		form.SignIn("nobody", "wrong").Shows(want)
	}
}
