// Package sso tests applications, the hosted pages, OpenID Connect and forward-auth.
package sso

import (
	"maps"
	"net/url"

	"github.com/stretchr/testify/require"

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
	browser := visitor.New(s.T, s.URL)
	browser.Open("/login").SignIn(name, password).Shows(200, "You are signed in")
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
