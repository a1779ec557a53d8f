package idp

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/coreos/go-oidc/v3/oidc"
	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/oauth2"

	"authcenter/config"
	"authcenter/models"
	"authcenter/providers/remote"
)

// openID is any OpenID Connect provider, Google included.
type openID struct {
	settings config.Provider
	clock    models.Clock
	// Discovery waits for the first use, so a provider that is down does not stop the start.
	discovered atomic.Pointer[oidc.Provider]
	// secretInForm says how the client authenticates first: by discovery, and then as last worked.
	secretInForm atomic.Bool
}

type openIDClaims struct {
	Name     string `json:"name"`
	Picture  string `json:"picture"`
	Email    string `json:"email"`
	Username string `json:"preferred_username"`
	// EmailVerified is a boolean, or with some providers a string.
	EmailVerified any `json:"email_verified"`
	// DomainVerified is what Entra ID sends instead: the owner of the address's domain vouches for it.
	DomainVerified any    `json:"xms_edov"`
	HostedDomain   string `json:"hd"`
}

// UnmarshalJSON matches names exactly. A provider may pass on attributes that people set themselves, such as "Email".
func (c *openIDClaims) UnmarshalJSON(data []byte) error {
	type plain openIDClaims
	return jsonv2.Unmarshal(data, (*plain)(c), jsontext.AllowInvalidUTF8(true))
}

func (o *openID) client(ctx context.Context, flow Flow) (*oidc.Provider, *oauth2.Config, error) {
	provider := o.discovered.Load()
	if provider == nil {
		var err error
		if provider, err = oidc.NewProvider(oidc.ClientContext(ctx, remote.Client()), o.settings.Issuer); err != nil {
			return nil, nil, fmt.Errorf("discovery failed: %s", models.Clip(err.Error(), 300))
		}
		o.secretInForm.Store(wantsSecretInForm(provider))
		o.discovered.Store(provider)
	}
	return provider, &oauth2.Config{
		ClientID: o.settings.ClientID, ClientSecret: string(o.settings.ClientSecret), Endpoint: provider.Endpoint(),
		RedirectURL: flow.RedirectURI, Scopes: []string{oidc.ScopeOpenID, "email", "profile"},
	}, nil
}

func (o *openID) LoginURL(ctx context.Context, flow Flow) (string, error) {
	_, client, err := o.client(ctx, flow)
	if err != nil {
		return "", err
	}
	return client.AuthCodeURL(flow.State, oidc.Nonce(flow.Nonce), oauth2.S256ChallengeOption(flow.Verifier)), nil
}

func (o *openID) Identify(ctx context.Context, flow Flow, code string) (*Person, error) {
	provider, client, err := o.client(ctx, flow)
	if err != nil {
		return nil, err
	}
	ctx = oidc.ClientContext(ctx, remote.Client())
	token, err := o.exchange(ctx, client, flow, code)
	if refused, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
		return nil, refusal(o.settings.Issuer, cmp.Or(refused.ErrorCode, refused.Response.Status), refused.ErrorCode == "invalid_grant")
	} else if err != nil {
		return nil, err
	}
	raw, _ := token.Extra("id_token").(string)
	idToken, err := provider.Verifier(&oidc.Config{ClientID: o.settings.ClientID, Now: o.clock}).Verify(ctx, raw)
	if err != nil {
		return nil, err
	}
	if idToken.Nonce != flow.Nonce {
		return nil, fmt.Errorf("the ID token has the nonce of another sign-in: %w", ErrBadCode)
	}
	var claims openIDClaims
	if err := idToken.Claims(&claims); err != nil {
		return nil, err
	}
	if o.settings.Organization != "" && !strings.EqualFold(claims.HostedDomain, o.settings.Organization) {
		return nil, ErrOutsider
	}
	if claims.Email == "" && provider.UserInfoEndpoint() != "" {
		if err := readUserInfo(ctx, provider, token, idToken.Subject, &claims); err != nil {
			return nil, err
		}
	}
	found, err := person(cmp.Or(claims.Name, claims.Username), claims.Picture, [2]string{"oidc/" + o.settings.Issuer, idToken.Subject})
	if err == nil && o.vouchesFor(claims) {
		found.VerifiedEmail = claims.Email
	}
	return found, err
}

// wantsSecretInForm goes by discovery, whose default is HTTP Basic.
func wantsSecretInForm(provider *oidc.Provider) bool {
	var offered struct {
		Methods []string `json:"token_endpoint_auth_methods_supported"`
	}
	return provider.Claims(&offered) == nil && slices.Contains(offered.Methods, "client_secret_post") && !slices.Contains(offered.Methods, "client_secret_basic")
}

// exchange sends the code again only if the client was turned away before the code was judged:
// some providers list both ways to authenticate, and take from each client only one.
func (o *openID) exchange(ctx context.Context, client *oauth2.Config, flow Flow, code string) (*oauth2.Token, error) {
	send := func(inForm bool) (token *oauth2.Token, turnedAway bool, err error) {
		client.Endpoint.AuthStyle = oauth2.AuthStyleInHeader
		if inForm {
			client.Endpoint.AuthStyle = oauth2.AuthStyleInParams
		}
		token, err = client.Exchange(ctx, code, oauth2.VerifierOption(flow.Verifier))
		refused, ok := errors.AsType[*oauth2.RetrieveError](err)
		return token, ok && refused.ErrorCode != "invalid_grant" && refused.Response.StatusCode < http.StatusInternalServerError, err
	}
	inForm := o.secretInForm.Load()
	token, turnedAway, firstErr := send(inForm)
	if !turnedAway {
		return token, firstErr
	}
	token, turnedAway, err := send(!inForm)
	if turnedAway {
		return nil, firstErr
	}
	if err == nil {
		o.secretInForm.Store(!inForm)
	}
	return token, err
}

// readUserInfo is for providers that keep the profile out of the ID token.
func readUserInfo(ctx context.Context, provider *oidc.Provider, token *oauth2.Token, subject string, claims *openIDClaims) error {
	info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(token))
	if err != nil {
		return errors.New("the userinfo endpoint failed")
	}
	// OpenID Connect Core, section 5.3.2: a reply about anyone else must not be used.
	if info.Subject != subject {
		return nil
	}
	claims.EmailVerified, claims.DomainVerified = nil, nil
	return info.Claims(claims)
}

func (o *openID) vouchesFor(claims openIDClaims) bool {
	// Google verified any other address once, and would not know if it changed hands.
	hosted := o.settings.Type != "google" || claims.HostedDomain != "" || strings.HasSuffix(strings.ToLower(claims.Email), "@gmail.com")
	if claims.EmailVerified == nil {
		return hosted && (claims.DomainVerified == true || claims.DomainVerified == "true" || claims.DomainVerified == "1")
	}
	return hosted && (claims.EmailVerified == true || claims.EmailVerified == "true")
}
