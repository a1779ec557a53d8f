package idp

import (
	"cmp"
	"context"
	"net/url"
	"strings"
	"sync"
	"time"

	"authcenter/config"
	"authcenter/models"
)

const (
	weComTokenInvalid = 40014
	weComTokenExpired = 42001
	weComNotVisible   = 60011
	weComNoSuchUser   = 60111
	weComActive       = 1
)

// weCom is the login of a corporation's own WeCom app. The client id is the corp id.
type weCom struct {
	settings config.Provider
	clock    models.Clock
	// The app's token is kept, because asking for one is throttled.
	mutex      sync.Mutex
	token      string
	tokenUntil time.Time
}

type weComReply struct {
	weixinStatus
	UserID, Name, Avatar string
	Status               int
}

func (w *weCom) LoginURL(_ context.Context, flow Flow) (string, error) {
	return w.settings.LoginURL + "/wwlogin/sso/login?" + url.Values{
		"login_type": {"CorpApp"}, "appid": {w.settings.ClientID}, "agentid": {w.settings.AgentID}, "redirect_uri": {flow.RedirectURI}, "state": {flow.State},
	}.Encode(), nil
}

func (w *weCom) Identify(ctx context.Context, _ Flow, code string) (*Person, error) {
	visitor, err := w.call(ctx, "auth/getuserinfo", "code", code)
	if err != nil {
		return nil, err
	}
	// Anyone who scans gets a success; only a member gets a userid.
	if visitor.UserID == "" {
		return nil, ErrOutsider
	}
	member, err := w.call(ctx, "user/get", "userid", visitor.UserID)
	if member.Code == weComNotVisible || member.Code == weComNoSuchUser || err == nil && member.Status != weComActive {
		return nil, ErrOutsider
	}
	if err != nil {
		return nil, err
	}
	return person(member.Name, member.Avatar, [2]string{"wecom/" + w.settings.ClientID, strings.ToLower(visitor.UserID)})
}

// call tries once more with a new token if the kept one has died early.
func (w *weCom) call(ctx context.Context, path, name, value string) (reply weComReply, err error) {
	token := ""
	for range 2 {
		if token, err = w.appToken(ctx, token); err != nil {
			return reply, err
		}
		reply = weComReply{}
		err = get(ctx, w.settings.APIURL+"/cgi-bin/"+path, url.Values{"access_token": {token}, name: {value}}, &reply)
		if reply.Code != weComTokenInvalid && reply.Code != weComTokenExpired {
			break
		}
	}
	return reply, cmp.Or(err, reply.err("WeCom"))
}

func (w *weCom) appToken(ctx context.Context, dead string) (string, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.token != dead && w.clock.Now().Before(w.tokenUntil) {
		return w.token, nil
	}
	var reply struct {
		weixinStatus
		AccessToken string `json:"access_token"`
		ExpiresIn   int64  `json:"expires_in"`
	}
	err := get(ctx, w.settings.APIURL+"/cgi-bin/gettoken", url.Values{"corpid": {w.settings.ClientID}, "corpsecret": {string(w.settings.ClientSecret)}}, &reply)
	if err = cmp.Or(err, reply.err("WeCom")); err != nil {
		return "", err
	}
	if reply.AccessToken == "" {
		return "", refusal("WeCom", "with no token", false)
	}
	w.token, w.tokenUntil = reply.AccessToken, w.clock.Now().Add(time.Duration(reply.ExpiresIn)*time.Second-time.Minute)
	return w.token, nil
}
