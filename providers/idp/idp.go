// Package idp signs people in at outside identity providers.
package idp

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"

	"golang.org/x/oauth2"

	"authcenter/config"
	"authcenter/models"
	"authcenter/providers/remote"
)

// Flow is one trip to a provider and back.
type Flow struct {
	RedirectURI, State string
	// Nonce and Verifier (PKCE) are used where the provider supports them.
	Nonce, Verifier string
}

// Person is who a provider says came back.
type Person struct {
	// Keys are stable ids, the most specific first. Each includes the scope in
	// which it is unique, so two apps that share a union id find one account.
	Keys         []string
	Name, Avatar string
	// VerifiedEmail is empty unless the provider vouches for the address.
	VerifiedEmail string
}

// Provider is a client of one provider. Any failure but the two below is an outage or a wrong setting.
type Provider interface {
	LoginURL(ctx context.Context, flow Flow) (string, error)
	Identify(ctx context.Context, flow Flow, code string) (*Person, error)
}

// The refusals that the person can do something about.
var (
	ErrBadCode  = errors.New("the code is wrong, expired or used")
	ErrOutsider = errors.New("the person is not a member of the organisation")
)

// New returns the client for checked settings. It makes no call.
func New(settings config.Provider, clock models.Clock) Provider {
	switch settings.Type {
	case "wechat":
		return weChat{settings}
	case "dingtalk":
		return dingTalk{settings}
	case "wecom":
		return &weCom{settings: settings, clock: clock}
	case "feishu":
		return feishu{settings}
	case "github":
		return gitHub{settings}
	}
	return &openID{settings: settings, clock: clock}
}

// refusal names the vendor's code and leaves out its message, which may quote the request.
func refusal(vendor string, code any, badCode bool) error {
	err := fmt.Errorf("%s answered %s", vendor, models.Clip(fmt.Sprint(code), 100))
	if badCode {
		return errors.Join(err, ErrBadCode)
	}
	return err
}

// person keeps those of the scope and id pairs that have an id.
func person(name, avatar string, scopedIDs ...[2]string) (*Person, error) {
	found := &Person{Name: name, Avatar: avatar}
	for _, pair := range scopedIDs {
		if pair[1] != "" {
			found.Keys = append(found.Keys, pair[0]+" "+pair[1])
		}
	}
	if len(found.Keys) == 0 {
		return nil, errors.New("the provider's reply names nobody")
	}
	return found, nil
}

// authorizeURL is a standard authorization request with PKCE.
func authorizeURL(endpoint, clientID string, flow Flow, scopes ...string) string {
	client := oauth2.Config{ClientID: clientID, RedirectURL: flow.RedirectURI, Scopes: scopes, Endpoint: oauth2.Endpoint{AuthURL: endpoint}}
	return client.AuthCodeURL(flow.State, oauth2.S256ChallengeOption(flow.Verifier))
}

// get is for WeChat and WeCom, whose own errors are HTTP 200: any other status is a gateway's.
func get(ctx context.Context, address string, query url.Values, reply any) error {
	status, err := remote.Do(ctx, remote.Request{Method: http.MethodGet, URL: address + "?" + query.Encode()}, reply)
	if err == nil && status != http.StatusOK {
		return fmt.Errorf("the provider answered %d", status)
	}
	return err
}

func getAs(ctx context.Context, address, accessToken string, reply any) (int, error) {
	return remote.Do(ctx, remote.Request{Method: http.MethodGet, URL: address, Header: map[string]string{"Authorization": "Bearer " + accessToken}}, reply)
}

func postJSON(ctx context.Context, address string, body map[string]any, reply any) (int, error) {
	return remote.Do(ctx, remote.Request{
		Method: http.MethodPost, URL: address, Body: remote.JSON(body), Header: map[string]string{"Content-Type": "application/json; charset=utf-8"},
	}, reply)
}
