package oidc

import (
	"context"
	"net/http"

	"github.com/zitadel/oidc/v3/pkg/oidc"
	"github.com/zitadel/oidc/v3/pkg/op"

	"authcenter/models"
	"authcenter/services/sso/oauth"
)

// server implements the part of op.Server that Mount routes to.
type server struct {
	op.UnimplementedServer
	Provider
}

// client is an application as the library sees it. On the routes that we mount, it asks only for these methods.
type client struct {
	op.Client
	app *models.Application
}

func (c client) GetID() string { return c.app.ClientID }

func (c client) AuthMethod() oidc.AuthMethod {
	if c.app.Public {
		return oidc.AuthMethodNone
	}
	return oidc.AuthMethodBasic
}

func (c client) GrantTypes() []oidc.GrantType { return asGrantTypes(c.app.GrantTypes) }

func asGrantTypes(names []string) []oidc.GrantType {
	grants := make([]oidc.GrantType, len(names))
	for i, name := range names {
		grants[i] = oidc.GrantType(name)
	}
	return grants
}

func appOf[T any](r *op.ClientRequest[T]) *models.Application { return r.Client.(client).app }

// VerifyClient hands over the application that caller has authenticated.
func (server) VerifyClient(ctx context.Context, _ *op.Request[op.ClientCredentials]) (op.Client, error) {
	app := ctx.Value(callKey{}).(call).app
	if app == nil {
		return nil, refusal(ctx, oauth.ErrInvalidClient)
	}
	return client{app: app}, nil
}

func reply(ctx context.Context, data any, err error) (*op.Response, error) {
	if err != nil {
		return nil, refusal(ctx, err)
	}
	return &op.Response{Data: data}, nil
}

func replyTokens(ctx context.Context, tokens *oauth.Tokens, err error) (*op.Response, error) {
	if err != nil {
		return nil, refusal(ctx, err)
	}
	return &op.Response{Header: http.Header{"Pragma": {"no-cache"}}, Data: replyOf(tokens)}, nil
}

func (s server) CodeExchange(ctx context.Context, r *op.ClientRequest[oidc.AccessTokenRequest]) (*op.Response, error) {
	tokens, err := s.OAuth.Exchange(ctx, appOf(r), r.Data.Code, r.Data.RedirectURI, r.Data.CodeVerifier)
	return replyTokens(ctx, tokens, err)
}

func (s server) RefreshToken(ctx context.Context, r *op.ClientRequest[oidc.RefreshTokenRequest]) (*op.Response, error) {
	tokens, err := s.OAuth.Refresh(ctx, appOf(r), r.Data.RefreshToken, r.Data.Scopes.String())
	return replyTokens(ctx, tokens, err)
}

func (s server) DeviceToken(ctx context.Context, r *op.ClientRequest[oidc.DeviceAccessTokenRequest]) (*op.Response, error) {
	tokens, err := s.OAuth.PollDevice(ctx, appOf(r), r.Data.DeviceCode)
	return replyTokens(ctx, tokens, err)
}

func (s server) DeviceAuthorization(ctx context.Context, r *op.ClientRequest[oidc.DeviceAuthorizationRequest]) (*op.Response, error) {
	deviceCode, userCode, err := s.OAuth.StartDevice(ctx, appOf(r), r.Data.Scopes.String())
	page := s.Config.Server.URL() + devicePath
	return reply(ctx, &oidc.DeviceAuthorizationResponse{
		DeviceCode: deviceCode, UserCode: userCode, VerificationURI: page, VerificationURIComplete: page + "?user_code=" + userCode,
		ExpiresIn: int(oauth.DeviceLifetime.Seconds()), Interval: int(oauth.DeviceInterval.Seconds()),
	}, err)
}

func (s server) Revocation(ctx context.Context, r *op.ClientRequest[oidc.RevocationRequest]) (*op.Response, error) {
	return reply(ctx, struct{}{}, s.OAuth.Revoke(ctx, appOf(r), r.Data.Token))
}

func (s server) UserInfo(ctx context.Context, r *op.Request[oidc.UserInfoRequest]) (*op.Response, error) {
	claims, err := s.OAuth.UserInfo(ctx, r.Data.AccessToken)
	return reply(ctx, claims, err)
}
