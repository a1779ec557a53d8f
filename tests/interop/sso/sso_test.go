//go:build interop

package sso

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"authcenter/tests/harness"
)

const name = "张三"

func TestOutsideClients(t *testing.T) {
	programs := buildPrograms(t)
	for setting, open := range map[string]func(*testing.T) *harness.Store{"at the root": harness.Embedded, "under a sub-path": harness.MongoDB} {
		t.Run(setting, func(t *testing.T) {
			s := startStack(t, open(t), setting == "under a sub-path", programs)
			s.Admin().Post("/users", harness.JSON{"username": name, "email": "zhang@example.com", "password": harness.Password}).Is(201)
			t.Run("every example", s.testExamples)
			t.Run("proxies", s.testProxies)
			t.Run("identity headers", s.testIdentityHeaders)
			t.Run("the client's Host header", s.testHostHeader)
			t.Run("go-oidc", s.testGoClient)
			t.Run("openid-client", s.testNodeClient)
			t.Run("private_key_jwt", s.testNodeClientWithAKey)
			t.Run("Chromium", s.testChromium)
			t.Run("front-channel logout", s.testFrontChannel)
			t.Run("renewing the plain redirect's token", s.testPlainRenewal)
		})
	}
}

// Each example signs in by its own form, and each way of signing out ends them all.
func (s *stack) testExamples(t *testing.T) {
	for first, origin := range s.sites {
		browser := s.visitor(t)
		browser.Open(origin+"/").SignIn(name, harness.Password).Shows(200, "Hello, "+name)
		for _, other := range s.sites {
			browser.Open(other+"/").Shows(200, "Hello, "+name)
		}
		switch first {
		case "oidc":
			browser.Open(origin+"/").Submit().Shows(200, "Password")
		case "apache":
			browser.Open(origin + "/admin").Shows(401)
			browser.Open(origin+"/callback?logout="+url.QueryEscape(origin+"/")).Shows(200, "Password")
		default:
			browser.Open("/logout").Submit().Shows(200, "You are signed out")
		}
		for site, other := range s.sites {
			harness.Eventually(t, site+" is signed out after "+first, func() bool { return strings.Contains(browser.Open(other+"/").Body, "Password") })
		}
	}
}

func (s *stack) testProxies(t *testing.T) {
	for _, origin := range []string{s.sites["nginx"], s.sites["caddy"], s.sites["traefik"]} {
		browser := s.visitor(t)
		browser.Header.Set("X-Auth-Username", "admin")
		browser.Header.Set("X-Forwarded-Uri", "/public")
		browser.Open(origin+"/public/a").Shows(200, "Hello, -\n")
		browser.Open(origin+"/public/../admin").Shows(200, "Password")
		page := browser.Open(origin+"/r?a=1&b=x%26y").SignIn(name, harness.Password).Shows(200, "Hello, "+name, "Roles: User\n", "At: /r?a=1&b=x%26y\n")
		assert.Equal(t, origin+"/r?a=1&b=x%26y", page.URL.String())
		browser.Post(origin+"/save", url.Values{"text": {"a body"}}).Shows(200, "At: /save")
		for _, path := range []string{"/admin", "/public/%2e%2e/admin", "//admin"} {
			browser.Post(origin+path, url.Values{"text": {"a body"}}).Shows(403, "You do not have access")
		}
		browser.Open(origin+"/admin").Follow("Use another account").SignIn("admin", harness.AdminPassword).Shows(200, "Hello, admin", "At: /admin")

		long := "/r?q=" + strings.Repeat("%22&=/", 600)
		s.visitor(t).Open(origin+long).SignIn(name, harness.Password).Shows(200, "At: "+long+"\n")

		for method, status := range map[string]int{http.MethodOptions: 200, http.MethodGet: 401} {
			request, err := http.NewRequestWithContext(t.Context(), method, origin+"/api/orders", nil)
			require.NoError(t, err)
			request.Header = http.Header{"Accept": {"application/json"}, "Origin": {"https://app.example"}, "X-Forwarded-Method": {"OPTIONS"}}
			reply, err := browser.Client.Transport.RoundTrip(request)
			require.NoError(t, err)
			require.NoError(t, reply.Body.Close())
			assert.Equal(t, status, reply.StatusCode, "%s at %s", method, origin)
		}

		script := s.visitor(t)
		script.Header.Set("Accept", "application/json")
		script.Open(origin+"/").Shows(401, "INVALID_TOKEN")
		script.Header.Set("Authorization", "Bearer "+s.Admin().Token)
		script.Open(origin+"/admin").Shows(200, "Hello, admin")
	}
}

func (s *stack) testIdentityHeaders(t *testing.T) {
	for _, site := range []string{"apache", "nginx", "caddy", "traefik"} {
		browser := s.visitor(t)
		for header := range strings.FieldsSeq("User-Id Username Email Name Roles Tenant Client-Id") {
			for _, prefix := range []string{"X-Auth-", "X_Auth_", "X-Auth_"} {
				browser.Header.Set(prefix+header, "the-client's-own")
			}
		}
		page := browser.Open(s.sites[site]+"/").SignIn(name, harness.Password).Shows(200, "X-Auth-User-Id ["+s.Login(name, harness.Password).ID+"]")
		assert.NotContains(t, page.Body, "the-client's-own", site)
	}
}

// Another port is another site, which has no rule here and would be refused.
func (s *stack) testHostHeader(t *testing.T) {
	for _, site := range []string{"nginx", "caddy", "traefik"} {
		request, err := http.NewRequestWithContext(t.Context(), http.MethodGet, strings.Replace(s.sites[site], site+".localhost", "127.0.0.1", 1)+"/public", nil)
		require.NoError(t, err)
		request.Host = site + ".localhost:1"
		request.Header.Set("X-Forwarded-Host", request.Host)
		reply, err := http.DefaultClient.Do(request)
		require.NoError(t, err)
		require.NoError(t, reply.Body.Close())
		assert.Equal(t, http.StatusOK, reply.StatusCode, site)
	}
}

const callback = "https://client.example/cb"

func (s *stack) register() (clientID, clientSecret string) {
	created := s.Admin().Post("/applications", harness.JSON{"name": "Client", "redirect_uris": []string{callback}, "read_users": true}).Is(201)
	return created.Str("client_id"), created.Str("client_secret")
}

func (s *stack) testGoClient(t *testing.T) {
	ctx := t.Context()
	provider, err := oidc.NewProvider(ctx, s.issuer)
	require.NoError(t, err)
	client := oauth2.Config{Endpoint: provider.Endpoint(), RedirectURL: callback, Scopes: []string{oidc.ScopeOpenID, oidc.ScopeOfflineAccess, "email"}}
	client.ClientID, client.ClientSecret = s.register()
	code := s.visitor(t).Open(client.AuthCodeURL("state")).SignIn(name, harness.Password).LeavesFor(callback).Get("code")
	first, err := client.Exchange(ctx, code)
	require.NoError(t, err)
	renewed, err := client.TokenSource(ctx, &oauth2.Token{RefreshToken: first.RefreshToken}).Token()
	require.NoError(t, err)
	verifier := provider.Verifier(&oidc.Config{ClientID: client.ClientID})
	id, err := verifier.Verify(ctx, renewed.Extra("id_token").(string))
	require.NoError(t, err)
	_, err = verifier.Verify(ctx, renewed.AccessToken)
	require.Error(t, err, "an access token is no ID token")
	info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(renewed))
	require.NoError(t, err)
	assert.Equal(t, []string{id.Subject, "zhang@example.com"}, []string{info.Subject, info.Email})

	service, err := (&clientcredentials.Config{ClientID: client.ClientID, ClientSecret: client.ClientSecret, TokenURL: client.Endpoint.TokenURL}).Token(ctx)
	require.NoError(t, err)
	s.As(service.AccessToken).Get("/users/" + id.Subject).Is(200)
}

func (s *stack) testNodeClient(t *testing.T) {
	example := s.example(t, "device/login.mjs")
	require.NoError(t, os.Symlink(filepath.Join(harness.Root(), "tests/interop/node_modules"), filepath.Join(filepath.Dir(example), "node_modules")))
	device := start(t, exec.Command("node", example, s.issuer))
	page, _, _ := strings.Cut(awaitLine(t, device, "Open "), " ")
	s.visitor(t).Open(page).SignIn(name, harness.Password).Submit("answer", "approve").Shows(200, "Device connected")

	clientID, clientSecret := s.register()
	script := exec.Command("node", "client.mjs", s.issuer, clientID, clientSecret, callback)
	input, err := script.StdinPipe()
	require.NoError(t, err)
	output, browser := start(t, script), s.visitor(t)
	back := browser.Open(awaitLine(t, output, "authorize ")).SignIn(name, harness.Password)
	_, err = fmt.Fprintln(input, back.Header.Get("Location"))
	require.NoError(t, err)
	require.NoError(t, input.Close())
	browser.Open(awaitLine(t, output, "logout ")).LeavesFor(callback)
	browser.Open("/home").Shows(200, "Password")

	assert.Equal(t, name, awaitLine(t, device, "Hello, "))
}

func (s *stack) testNodeClientWithAKey(t *testing.T) {
	script := exec.Command("node", "keyclient.mjs", s.issuer)
	input, err := script.StdinPipe()
	require.NoError(t, err)
	output := start(t, script)
	created := s.Admin().Post("/applications", harness.JSON{"name": "Robot", "public_keys": awaitLine(t, output, "keys ")}).Is(201)
	_, err = fmt.Fprintln(input, created.Str("client_id"))
	require.NoError(t, err)
	require.NoError(t, input.Close())
	assert.Equal(t, "true false", awaitLine(t, output, "active "))
}
