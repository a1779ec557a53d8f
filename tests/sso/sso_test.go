// Package sso tests applications, the hosted pages, OpenID Connect and forward-auth.
package sso

import (
	"maps"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/services/platform/invalidation"
	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
	"authcenter/tests/visitor"
)

const callback = "https://wiki.example/cb"

// application is a registered application, seen from its own side.
type application struct {
	server               *Client
	id, clientID, secret string
}

// register has an admin create the application Wiki at callback, unless fields say otherwise.
func register(admin *Person, fields JSON) *application {
	admin.T.Helper()
	body := JSON{"name": "Wiki", "redirect_uris": []string{callback}}
	maps.Copy(body, fields)
	created := admin.Post("/applications", body).Is(201)
	return &application{server: NewClient(admin.T, admin.Base), id: created.Str("id"), clientID: created.Str("client_id"), secret: created.Str("client_secret")}
}

func plainLogin(callback, state string) string {
	return "/login?" + url.Values{"redirect_uri": {callback}, "state": {state}}.Encode()
}

func signedIn(s *Server, name, password string) *visitor.Visitor {
	s.T.Helper()
	return signedInTo(s, "", name, password)
}

func signedInTo(s *Server, tenant, name, password string) *visitor.Visitor {
	s.T.Helper()
	browser := visitor.New(s.T, s.URL)
	browser.Open("/login?tenant="+tenant).SignIn(name, password).Shows(200, "You are signed in")
	return browser
}

func cookieOf(browser *visitor.Visitor, address, name string) string {
	site, err := url.Parse(address)
	require.NoError(browser.T, err)
	for _, cookie := range browser.Client.Jar.Cookies(site) {
		if cookie.Name == name {
			return cookie.Value
		}
	}
	return ""
}

func values(pairs ...string) url.Values {
	form := url.Values{}
	for pair := range slices.Chunk(pairs, 2) {
		form.Set(pair[0], pair[1])
	}
	return form
}

// post calls an OAuth endpoint, with the credentials in the form.
func (a *application) post(endpoint string, pairs ...string) *Reply {
	return postForm(a.server, endpoint, values(append([]string{"client_id", a.clientID, "client_secret", a.secret}, pairs...)...).Encode())
}

func postForm(client *Client, endpoint, form string) *Reply {
	return client.With("Content-Type", "application/x-www-form-urlencoded").Post("//oauth/"+endpoint, form)
}

// authorization is the path of a good request, with some parameters replaced.
func (a *application) authorization(pairs ...string) string {
	good := []string{"client_id", a.clientID, "redirect_uri", callback, "response_type", "code", "scope", "openid profile email", "state", "s t&"}
	return "/oauth/authorize?" + values(append(good, pairs...)...).Encode()
}

func (a *application) code(browser *visitor.Visitor, pairs ...string) string {
	browser.T.Helper()
	answer := browser.Open(a.authorization(pairs...)).LeavesFor(callback)
	require.NotEmpty(browser.T, answer.Get("code"), answer)
	return answer.Get("code")
}

func (a *application) exchange(code string, pairs ...string) *Reply {
	return a.post("token", append([]string{"grant_type", "authorization_code", "code", code, "redirect_uri", callback}, pairs...)...)
}

// enter gets tokens for a browser that is signed in.
func (a *application) enter(browser *visitor.Visitor) *Reply {
	browser.T.Helper()
	return a.exchange(a.code(browser)).Is(200)
}

func (a *application) refresh(token string, pairs ...string) *Reply {
	return a.post("token", append([]string{"grant_type", "refresh_token", "refresh_token", token}, pairs...)...)
}

func (a *application) serviceToken() string {
	a.server.T.Helper()
	return a.post("token", "grant_type", "client_credentials").Is(200).Str("access_token")
}

// counts introspects a token, and demands that a no says nothing more.
func (a *application) counts(token string) bool {
	a.server.T.Helper()
	answer := a.post("introspect", "token", token).Is(200)
	if !answer.At("active").Bool() {
		require.JSONEq(a.server.T, `{"active":false}`, answer.Body)
	}
	return answer.At("active").Bool()
}

// refused demands an OAuth error.
func refused(t *testing.T, reply *Reply, status int, name string) {
	t.Helper()
	require.Equal(t, name, reply.Is(status).Str("error"), reply.Body)
	require.Equal(t, "no-store", reply.Header.Get("Cache-Control"))
	require.Equal(t, status == 401 || status == 403, reply.Header.Get("WWW-Authenticate") != "")
}

// settingsFile gives a store's instances a config.yaml.
func settingsFile(store *Store, content string) {
	store.ConfigFile = filepath.Join(store.T.TempDir(), "config.yaml")
	require.NoError(store.T, os.WriteFile(store.ConfigFile, []byte(content), 0o600))
}

func suspendTenantOf(s *Server, member *Person) {
	id := models.ID(Claims(s.T, member.Token).Get("tenant_id").String())
	_, err := invalidation.Update(s.T.Context(), s.App.Changes, models.TenantChanged, s.App.Store.Tenants, id, id, func(tenant *models.Tenant) error {
		tenant.Status = models.Inactive
		return nil
	})
	require.NoError(s.T, err)
}
