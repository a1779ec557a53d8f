package oidc

import (
	"net/http"
	"net/url"
	"slices"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/sso/oauth"
)

// The screens refuse what the library would let through, or refuse under the wrong name.

// credentials must not be in a URL, which proxies log.
var credentials = []string{"client_secret", "client_assertion", "code", "code_verifier", "device_code", "refresh_token", "access_token", "token", "password"}

// screenForm leaves the request with the body's parameters alone.
func screenForm(r *http.Request) error {
	if r.URL.RawQuery != "" {
		query, _ := url.ParseQuery(r.URL.RawQuery) // What is malformed is ignored with the rest.
		if slices.ContainsFunc(credentials, func(name string) bool { return query.Get(name) != "" }) {
			return &oauth.Error{Code: "invalid_request", Description: "Send secrets, codes and tokens in the body or a header, never in the URL."}
		}
		r.URL.RawQuery = ""
	}
	if router.ParseForm(r) != nil {
		return &oauth.Error{Code: "invalid_request", Description: "The form is malformed."}
	}
	oauth.DropEmpty(r.PostForm)
	r.Form = r.PostForm
	return oauth.CheckSingle(r.PostForm)
}

func screenClient(r *http.Request) error {
	if r.ContentLength != 0 && !router.HasForm(r) {
		refused := &oauth.Error{Code: "invalid_request", Description: "Send the parameters as application/x-www-form-urlencoded."}
		if _, _, basic := r.BasicAuth(); !basic {
			refused.Code = oauth.ErrInvalidClient.Code // Whatever credentials the body has were not read.
		}
		return refused
	}
	return screenForm(r)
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
	if err := screenForm(r); err != nil {
		return err
	}
	switch inHeader, inForm := middleware.BearerToken(r.Header.Get("Authorization")), r.PostForm.Get("access_token"); {
	case inHeader == "" && inForm == "":
		return &oauth.Error{Code: "invalid_token", Description: "Send an access token, as Authorization: Bearer TOKEN."}
	case inHeader != "" && inForm != "" && inHeader != inForm:
		return &oauth.Error{Code: "invalid_request", Description: "The request has two access tokens that differ. Send one."}
	}
	return nil
}
