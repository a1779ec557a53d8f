package idp

import (
	"context"
	"errors"

	"authcenter/config"
)

type feishu struct{ settings config.Provider }

func (f feishu) LoginURL(_ context.Context, flow Flow) (string, error) {
	return authorizeURL(f.settings.LoginURL+"/open-apis/authen/v1/authorize", f.settings.ClientID, flow), nil
}

func (f feishu) Identify(ctx context.Context, flow Flow, code string) (*Person, error) {
	var token struct {
		Code        int
		AccessToken string `json:"access_token"`
	}
	_, err := postJSON(ctx, f.settings.APIURL+"/open-apis/authen/v2/oauth/token", map[string]any{
		"grant_type": "authorization_code", "client_id": f.settings.ClientID, "client_secret": string(f.settings.ClientSecret),
		"code": code, "redirect_uri": flow.RedirectURI, "code_verifier": flow.Verifier,
	}, &token)
	if err != nil {
		return nil, err
	}
	if token.Code != 0 || token.AccessToken == "" {
		return nil, feishuRefusal(token.Code)
	}
	// The reply's e-mail address is whatever an admin there typed, so it is not read.
	var user struct {
		Code int
		Data struct {
			Name    string
			Avatar  string `json:"avatar_url"`
			OpenID  string `json:"open_id"`
			UnionID string `json:"union_id"`
		}
	}
	if _, err := getAs(ctx, f.settings.APIURL+"/open-apis/authen/v1/user_info", token.AccessToken, &user); err != nil {
		return nil, err
	}
	if user.Code != 0 {
		return nil, feishuRefusal(user.Code)
	}
	return person(user.Data.Name, user.Data.Avatar, [2]string{"feishu/app/" + f.settings.ClientID, user.Data.OpenID}, [2]string{"feishu/union", user.Data.UnionID})
}

func feishuRefusal(code int) error {
	const invalidCode, expiredCode, usedCode, mayNotUseApp = 20003, 20004, 20065, 20010
	err := refusal("Feishu", code, code == invalidCode || code == expiredCode || code == usedCode)
	if code == mayNotUseApp {
		return errors.Join(err, ErrOutsider)
	}
	return err
}
