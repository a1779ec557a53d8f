package idp

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"authcenter/config"
	"authcenter/providers/remote"
)

type dingTalk struct{ settings config.Provider }

func (d dingTalk) LoginURL(_ context.Context, flow Flow) (string, error) {
	scope := "openid"
	if d.settings.Organization != "" {
		scope = "openid corpid"
	}
	return d.settings.LoginURL + "/oauth2/auth?" + url.Values{
		"client_id": {d.settings.ClientID}, "redirect_uri": {flow.RedirectURI}, "response_type": {"code"},
		"scope": {scope}, "prompt": {"consent"}, "state": {flow.State},
	}.Encode(), nil
}

func (d dingTalk) Identify(ctx context.Context, _ Flow, code string) (*Person, error) {
	var token struct{ Code, AccessToken, CorpID string }
	status, err := postJSON(ctx, d.settings.APIURL+"/v1.0/oauth2/userAccessToken", map[string]any{
		"clientId": d.settings.ClientID, "clientSecret": string(d.settings.ClientSecret), "code": code, "grantType": "authorization_code",
	}, &token)
	switch {
	case err != nil:
		return nil, err
	case status != http.StatusOK || token.AccessToken == "":
		return nil, refusal("DingTalk", token.Code, strings.Contains(strings.ToLower(token.Code), "authcode"))
	case d.settings.Organization != "" && token.CorpID != d.settings.Organization:
		return nil, ErrOutsider
	}
	var user struct{ Code, Nick, AvatarURL, OpenID, UnionID string }
	status, err = remote.Do(ctx, remote.Request{
		Method: http.MethodGet, URL: d.settings.APIURL + "/v1.0/contact/users/me", Header: map[string]string{"x-acs-dingtalk-access-token": token.AccessToken},
	}, &user)
	if err != nil {
		return nil, err
	}
	if status != http.StatusOK {
		return nil, refusal("DingTalk", user.Code, false)
	}
	return person(user.Nick, user.AvatarURL, [2]string{"dingtalk/app/" + d.settings.ClientID, user.OpenID}, [2]string{"dingtalk/union", user.UnionID})
}
