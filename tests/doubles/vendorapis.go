package doubles

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"strings"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

type (
	object = harness.JSON
	answer func(*http.Request) (status int, body any)
)

func (v *Vendors) apis() map[string]answer {
	return map[string]answer{
		"GET /sns/oauth2/access_token": v.weChatToken,
		"GET /sns/userinfo": v.asHolder(func(r *http.Request) string { return r.FormValue("access_token") }, http.StatusOK, func(g *grant, r *http.Request) any {
			if r.FormValue("openid") != g.client+g.ID {
				return object{"errcode": 40003, "errmsg": "invalid openid"}
			}
			return object{"openid": g.client + g.ID, "unionid": g.Union, "nickname": g.Name, "headimgurl": "https://example.com/face.png"}
		}),
		"POST /v1.0/oauth2/userAccessToken": v.dingTalkToken,
		"GET /v1.0/contact/users/me": v.asHolder(func(r *http.Request) string { return r.Header.Get("x-acs-dingtalk-access-token") }, http.StatusBadRequest, func(g *grant, _ *http.Request) any {
			return object{"openId": g.client + g.ID, "unionId": g.Union, "nick": g.Name, "email": g.Email, "avatarUrl": "javascript:alert(1)"}
		}),
		"GET /cgi-bin/gettoken":                 v.weComToken,
		"GET /cgi-bin/auth/getuserinfo":         v.asCorp(v.weComVisitor),
		"GET /cgi-bin/user/get":                 v.asCorp(v.weComMember),
		"POST /open-apis/authen/v2/oauth/token": v.feishuToken,
		"GET /open-apis/authen/v1/user_info": v.asHolder(bearer, http.StatusOK, func(g *grant, _ *http.Request) any {
			return object{"code": 0, "data": object{"open_id": g.client + g.ID, "union_id": g.Union, "name": g.Name, "email": g.Email}}
		}),
		"POST /login/oauth/access_token": v.gitHubToken,
		"GET /user": v.asHolder(bearer, http.StatusUnauthorized, func(g *grant, r *http.Request) any {
			assert.NotEmpty(v.t, r.UserAgent())
			return object{"id": json.Number(g.ID), "login": "octocat", "name": g.Name, "email": g.Email}
		}),
		"GET /user/emails": v.asHolder(bearer, http.StatusUnauthorized, func(g *grant, _ *http.Request) any {
			return []object{{"email": g.Email, "primary": true, "verified": g.EmailVerified}, {"email": "spare@example.com", "primary": false, "verified": true}}
		}),
	}
}

func bearer(r *http.Request) string {
	return strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
}

func (v *Vendors) asHolder(token func(*http.Request) string, refusal int, reply func(*grant, *http.Request) any) answer {
	return func(r *http.Request) (int, any) {
		code, isToken := strings.CutPrefix(token(r), "token-")
		if g := v.grants[code]; isToken && g != nil && g.used {
			return http.StatusOK, reply(g, r)
		}
		return refusal, object{"errcode": 40001, "code": 20005}
	}
}

func (v *Vendors) jsonBody(r *http.Request) (body map[string]string) {
	assert.Contains(v.t, r.Header.Get("Content-Type"), "application/json")
	assert.NoError(v.t, json.NewDecoder(r.Body).Decode(&body))
	return body
}

func (v *Vendors) weChatToken(r *http.Request) (int, any) {
	if r.FormValue("secret") != VendorSecret || r.FormValue("grant_type") != "authorization_code" {
		return http.StatusOK, object{"errcode": 40001, "errmsg": "invalid credential"}
	}
	g := v.redeem(r.FormValue("appid"), r.FormValue("code"), "", "")
	if g == nil {
		return http.StatusOK, object{"errcode": 40029, "errmsg": "invalid code"}
	}
	return http.StatusOK, object{"access_token": "token-" + r.FormValue("code"), "expires_in": 7200, "openid": g.client + g.ID}
}

func (v *Vendors) dingTalkToken(r *http.Request) (int, any) {
	body := v.jsonBody(r)
	if body["clientSecret"] != VendorSecret || body["grantType"] != "authorization_code" {
		return http.StatusBadRequest, object{"code": "InvalidAuthentication"}
	}
	g := v.redeem(body["clientId"], body["code"], "", "")
	if g == nil {
		return http.StatusBadRequest, object{"code": "invalidParameter.authCode.notFound"}
	}
	return http.StatusOK, object{"accessToken": "token-" + body["code"], "expireIn": 7200, "corpId": map[bool]string{false: "our-corp", true: "other-corp"}[g.Outsider]}
}

func (v *Vendors) weComToken(r *http.Request) (int, any) {
	if r.FormValue("corpid") != "wecom-app" || r.FormValue("corpsecret") != VendorSecret {
		return http.StatusOK, object{"errcode": 40001, "errmsg": "invalid credential"}
	}
	v.corpToken = rand.Text()
	v.corpTokens++
	return http.StatusOK, object{"errcode": 0, "access_token": v.corpToken, "expires_in": 7200}
}

func (v *Vendors) asCorp(reply func(*http.Request) object) answer {
	return func(r *http.Request) (int, any) {
		if v.corpToken == "" || r.FormValue("access_token") != v.corpToken {
			return http.StatusOK, object{"errcode": 42001, "errmsg": "access_token expired"}
		}
		return http.StatusOK, reply(r)
	}
}

func (v *Vendors) weComVisitor(r *http.Request) object {
	switch g := v.redeem("wecom-app", r.FormValue("code"), "", ""); {
	case g == nil:
		return object{"errcode": 40029, "errmsg": "invalid code"}
	case g.Outsider:
		return object{"errcode": 0, "openid": g.ID}
	default:
		return object{"errcode": 0, "userid": g.ID}
	}
}

func (v *Vendors) weComMember(r *http.Request) object {
	if r.FormValue("userid") != v.next.ID {
		return object{"errcode": 60111, "errmsg": "userid not found"}
	}
	return object{"errcode": 0, "userid": v.next.ID, "name": v.next.Name, "email": v.next.Email, "status": map[bool]int{false: 1, true: 5}[v.next.Left]}
}

func (v *Vendors) feishuToken(r *http.Request) (int, any) {
	body := v.jsonBody(r)
	if body["client_secret"] != VendorSecret || body["grant_type"] != "authorization_code" {
		return http.StatusBadRequest, object{"code": 20002, "error": "invalid_client"}
	}
	switch g := v.redeem(body["client_id"], body["code"], body["code_verifier"], body["redirect_uri"]); {
	case g == nil:
		return http.StatusBadRequest, object{"code": 20003, "error": "invalid_grant"}
	case g.Outsider:
		return http.StatusBadRequest, object{"code": 20010, "error": "invalid_grant"}
	}
	return http.StatusOK, object{"code": 0, "access_token": "token-" + body["code"], "expires_in": 7200}
}

func (v *Vendors) gitHubToken(r *http.Request) (int, any) {
	assert.Equal(v.t, "application/json", r.Header.Get("Accept"), "or the reply would be a form")
	if r.PostFormValue("client_secret") != VendorSecret {
		return http.StatusOK, object{"error": "incorrect_client_credentials"}
	}
	if v.redeem(r.PostFormValue("client_id"), r.PostFormValue("code"), r.PostFormValue("code_verifier"), r.PostFormValue("redirect_uri")) == nil {
		return http.StatusOK, object{"error": "bad_verification_code"}
	}
	return http.StatusOK, object{"access_token": "token-" + r.PostFormValue("code"), "token_type": "bearer"}
}
