package idp

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"net/url"

	"authcenter/config"
	"authcenter/providers/remote"
)

type gitHub struct{ settings config.Provider }

func (g gitHub) LoginURL(_ context.Context, flow Flow) (string, error) {
	return authorizeURL(g.settings.LoginURL+"/login/oauth/authorize", g.settings.ClientID, flow, "user:email"), nil
}

func (g gitHub) Identify(ctx context.Context, flow Flow, code string) (*Person, error) {
	token, err := g.exchange(ctx, flow, code)
	if err != nil {
		return nil, err
	}
	var user struct {
		ID          json.Number
		Login, Name string
		Avatar      string `json:"avatar_url"`
	}
	// The profile's own address is not known to be verified.
	var addresses []struct {
		Email             string
		Primary, Verified bool
	}
	if err := cmp.Or(g.read(ctx, "/user", token, &user), g.read(ctx, "/user/emails?per_page=100", token, &addresses)); err != nil {
		return nil, err
	}
	// A login name can be given up and taken by someone else; the id cannot.
	found, err := person(cmp.Or(user.Name, user.Login), user.Avatar, [2]string{"github/" + g.settings.LoginURL, user.ID.String()})
	if err != nil {
		return nil, err
	}
	for _, address := range addresses {
		if address.Primary && address.Verified {
			found.VerifiedEmail = address.Email
		}
	}
	return found, nil
}

func (g gitHub) exchange(ctx context.Context, flow Flow, code string) (string, error) {
	// Errors are HTTP 200.
	var reply struct {
		AccessToken string `json:"access_token"`
		Error       string
	}
	_, err := remote.Do(ctx, remote.Request{
		Method: http.MethodPost, URL: g.settings.LoginURL + "/login/oauth/access_token",
		Header: map[string]string{"Content-Type": "application/x-www-form-urlencoded"},
		Body: []byte(url.Values{
			"client_id": {g.settings.ClientID}, "client_secret": {string(g.settings.ClientSecret)},
			"code": {code}, "redirect_uri": {flow.RedirectURI}, "code_verifier": {flow.Verifier},
		}.Encode()),
	}, &reply)
	if err == nil && reply.AccessToken == "" {
		err = refusal("GitHub", reply.Error, reply.Error == "bad_verification_code" || reply.Error == "unverified_user_email")
	}
	return reply.AccessToken, err
}

func (g gitHub) read(ctx context.Context, path, token string, reply any) error {
	status, err := getAs(ctx, g.settings.APIURL+path, token, reply)
	if status != 0 && status != http.StatusOK {
		return refusal("GitHub", status, false)
	}
	return err
}
