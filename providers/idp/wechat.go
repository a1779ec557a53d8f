package idp

import (
	"cmp"
	"context"
	"net/url"

	"authcenter/config"
)

// weChat is WeChat's website login.
type weChat struct{ settings config.Provider }

// weixinStatus is in the replies of WeChat and WeCom, whose errors are HTTP 200.
type weixinStatus struct {
	Code int `json:"errcode"`
}

func (s weixinStatus) err(vendor string) error {
	const invalidCode, usedCode, expiredCode = 40029, 40163, 42003
	if s.Code == 0 {
		return nil
	}
	return refusal(vendor, s.Code, s.Code == invalidCode || s.Code == usedCode || s.Code == expiredCode)
}

func (w weChat) LoginURL(_ context.Context, flow Flow) (string, error) {
	return w.settings.LoginURL + "/connect/qrconnect?" + url.Values{
		"appid": {w.settings.ClientID}, "redirect_uri": {flow.RedirectURI}, "response_type": {"code"}, "scope": {"snsapi_login"}, "state": {flow.State},
	}.Encode() + "#wechat_redirect", nil
}

func (w weChat) Identify(ctx context.Context, _ Flow, code string) (*Person, error) {
	var token, user struct {
		weixinStatus
		AccessToken               string `json:"access_token"`
		Avatar                    string `json:"headimgurl"`
		OpenID, UnionID, Nickname string
	}
	err := get(ctx, w.settings.APIURL+"/sns/oauth2/access_token", url.Values{
		"appid": {w.settings.ClientID}, "secret": {string(w.settings.ClientSecret)}, "code": {code}, "grant_type": {"authorization_code"},
	}, &token)
	if err = cmp.Or(err, token.err("WeChat")); err != nil {
		return nil, err
	}
	err = get(ctx, w.settings.APIURL+"/sns/userinfo", url.Values{"access_token": {token.AccessToken}, "openid": {token.OpenID}}, &user)
	if err = cmp.Or(err, user.err("WeChat")); err != nil {
		return nil, err
	}
	return person(user.Nickname, user.Avatar,
		[2]string{"wechat/app/" + w.settings.ClientID, token.OpenID}, [2]string{"wechat/union", cmp.Or(token.UnionID, user.UnionID)})
}
