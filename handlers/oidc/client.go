package oidc

import (
	"cmp"
	"net/http"
	"net/url"

	"authcenter/models"
	"authcenter/services/sso/oauth"
)

var errTwoMethods = &oauth.Error{Code: "invalid_request", Description: "The request has two sets of client credentials that differ. Send one."}

// caller is the one place where an application is authenticated, for every endpoint and grant.
func (p Provider) caller(request *http.Request, path string) (*models.Application, error) {
	ctx, form := request.Context(), request.PostForm
	id, secret := form.Get("client_id"), form.Get("client_secret")
	basicID, basicSecret, basic := request.BasicAuth()
	if form.Has("client_assertion") {
		switch issuer := p.Config.Server.URL(); {
		case basic || secret != "":
			return nil, errTwoMethods
		case form.Get("client_assertion_type") != oauth.AssertionType:
			return nil, &oauth.Error{Code: "invalid_client", Description: "client_assertion_type must be " + oauth.AssertionType + "."}
		default:
			return p.OAuth.AssertedClient(ctx, id, form.Get("client_assertion"), issuer, issuer+tokenPath, issuer+path)
		}
	}
	if !basic {
		return p.OAuth.Client(ctx, id, secret)
	}
	basicID, _ = url.QueryUnescape(basicID) // A malformed id is empty, and so unknown.
	// RFC 6749 has clients escape the secret, and many do not.
	unescaped, _ := url.QueryUnescape(basicSecret)
	switch unescaped = cmp.Or(unescaped, basicSecret); {
	case id != "" && id != basicID, secret != "" && basicSecret != "" && secret != basicSecret && secret != unescaped:
		return nil, errTwoMethods
	case secret != "" || unescaped == basicSecret:
		return p.OAuth.Client(ctx, basicID, cmp.Or(secret, basicSecret))
	}
	return p.OAuth.Client(ctx, basicID, unescaped, basicSecret)
}

// vouchFor leaves the library nothing to judge of a request's client.
func vouchFor(request *http.Request, app *models.Application) {
	request.Header.Del("Authorization")
	for _, name := range []string{"client_secret", "client_assertion", "client_assertion_type"} {
		request.PostForm.Del(name)
	}
	request.PostForm.Set("client_id", app.ClientID)
}
