package oauth

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/services/tokens/session"
)

// Introspection is what an application is told of a token (RFC 7662). For one that does not count, it is empty.
type Introspection struct {
	Active    bool      `json:"active"`
	TokenType string    `json:"token_type,omitempty"`
	Issuer    string    `json:"iss,omitempty"`
	Audience  []string  `json:"aud,omitempty"`
	Subject   string    `json:"sub,omitempty"`
	ClientID  string    `json:"client_id,omitempty"`
	Scope     string    `json:"scope,omitempty"`
	IssuedAt  int64     `json:"iat,omitzero"`
	ExpiresAt int64     `json:"exp,omitzero"`
	SessionID models.ID `json:"sid,omitempty"`
	Username  string    `json:"username,omitempty"`
	Email     string    `json:"email,omitempty"`
	TenantID  models.ID `json:"tenant_id,omitempty"`
	Roles     []string  `json:"roles,omitzero"`
}

// Introspect answers a confidential application. Services call each other with their tokens, so an access
// token counts whichever application of the tenant holds it, if its user may enter the one that asks.
// A refresh token is shown only to its own application.
func (s *Service) Introspect(ctx context.Context, app *models.Application, raw string) (*Introspection, error) {
	if app.Public {
		return nil, ErrInvalidClient
	}
	tokenType := "Bearer"
	caller, err := s.sessions.Authenticate(ctx, raw)
	if errors.Is(err, models.InvalidToken) {
		tokenType = "refresh_token"
		if caller, err = s.sessions.Renewable(ctx, raw); err == nil && caller.ClientID != app.ClientID {
			return &Introspection{}, nil
		}
	}
	if err != nil && !session.Refused(err) {
		return nil, err
	}
	if err != nil || caller.Tenant.ID != app.TenantID || !caller.Application && !caller.MayEnter(app) {
		return &Introspection{}, nil
	}
	answer := &Introspection{
		Active: true, TokenType: tokenType, Issuer: s.tokens.Issuer(), Audience: s.tokens.Audience(caller.ClientID),
		Subject: caller.ClientID, ClientID: caller.ClientID, IssuedAt: caller.IssuedAt.Unix(), ExpiresAt: caller.ExpiresAt.Unix(),
		TenantID: caller.Tenant.ID, Roles: caller.RoleNames(),
	}
	if caller.Application {
		return answer, nil
	}
	user, scope, err := s.sessions.Disclosure(ctx, caller)
	if session.Refused(err) {
		return &Introspection{}, nil
	} else if err != nil {
		return nil, err
	}
	answer.Subject, answer.Username, answer.Email = string(user.ID), user.Username, app.Sees(user).Email
	answer.SessionID, answer.Scope = caller.Session.ID, scope
	return answer, nil
}

// Revoke ends the session of one of an application's own tokens, or one service token.
// What is not a token of ours succeeds, as RFC 7009 asks.
func (s *Service) Revoke(ctx context.Context, app *models.Application, raw string) error {
	holder, end, err := s.sessions.Holder(ctx, raw)
	switch {
	case session.Refused(err):
		return nil
	case err != nil:
		return err
	case holder != app.ClientID:
		return invalidGrant("The token was issued to another client.")
	}
	return end()
}
