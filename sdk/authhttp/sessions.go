package authhttp

import (
	"context"
	"errors"
	"net/http"
	"time"
)

// Tokens is the result of signing in or refreshing.
type Tokens struct {
	AccessToken, RefreshToken string
	ExpiresIn                 time.Duration
	SessionID, UserID         string
}

// Login signs a user in by username or e-mail address. With AnyTenant, the tenant is "default".
// If a second factor is needed, the error is ErrMFARequired: pass its MFAToken to VerifyMFA.
func (c *Client) Login(ctx context.Context, name, password string) (*Tokens, error) {
	tenant, err := c.tenant(ctx)
	if err != nil {
		return nil, err
	}
	request := map[string]string{"username": name, "password": password}
	if tenant != AnyTenant {
		request["tenant"] = tenant
	}
	return c.obtain(ctx, "/auth/login", request)
}

// VerifyMFA finishes a sign-in with a code from an authenticator app, or a recovery code.
func (c *Client) VerifyMFA(ctx context.Context, mfaToken, code string) (*Tokens, error) {
	return c.obtain(ctx, "/auth/mfa/verify", map[string]string{"mfa_token": mfaToken, "code": code})
}

// Refresh spends a refresh token for the next pair.
func (c *Client) Refresh(ctx context.Context, refreshToken string) (*Tokens, error) {
	return c.obtain(ctx, "/auth/refresh", map[string]string{"refresh_token": refreshToken})
}

// Logout ends the session of an access token, even an expired one. Repeating it succeeds.
func (c *Client) Logout(ctx context.Context, accessToken string) error {
	if _, _, err := parseToken(accessToken); err != nil {
		return err
	}
	return c.call(ctx, http.MethodPost, apiPrefix+"/auth/logout", accessToken, nil, nil)
}

func (c *Client) obtain(ctx context.Context, path string, request map[string]string) (*Tokens, error) {
	var reply struct {
		AccessToken  string `json:"access_token"`
		RefreshToken string `json:"refresh_token"`
		ExpiresIn    int64  `json:"expires_in"`
		SessionID    string `json:"session_id"`
		User         struct{ ID string }
	}
	if err := c.call(ctx, http.MethodPost, apiPrefix+path, "", request, &reply); err != nil {
		return nil, err
	}
	if reply.AccessToken == "" {
		return nil, unavailable(errors.New("the reply has no access token"))
	}
	return &Tokens{
		AccessToken: reply.AccessToken, RefreshToken: reply.RefreshToken, ExpiresIn: time.Duration(reply.ExpiresIn) * time.Second,
		SessionID: reply.SessionID, UserID: reply.User.ID,
	}, nil
}
