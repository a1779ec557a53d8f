package authhttp

import (
	"context"
	"net/http"
	"net/url"
	"sync/atomic"
	"time"
)

// retryWait is how long a failure to get a service token or the keys stands for the next callers too.
const retryWait = time.Second

// serviceToken is the application's own token.
type serviceToken struct {
	// tenant is the application's, once a token has shown it.
	tenant atomic.Pointer[string]

	// turn guards the rest.
	turn    turn
	value   string
	failure error
	renewAt time.Time
}

func invalidClient(detail string) *Error {
	return &Error{Status: http.StatusServiceUnavailable, Code: ErrInvalidClient, Detail: detail}
}

// grant is a reply of the token endpoint.
type grant struct {
	AccessToken  string `json:"access_token"`
	RefreshToken string `json:"refresh_token"`
	IDToken      string `json:"id_token"`
	ExpiresIn    int64  `json:"expires_in"`
}

// renewAt is by our own clock, and leaves time for a renewal to fail.
func (g grant) renewAt(asked time.Time) time.Time {
	return asked.Add(time.Duration(g.ExpiresIn) * time.Second * 4 / 5)
}

// oauth posts a form to one of the OAuth endpoints, with the application's credentials.
func (c *Client) oauth(ctx context.Context, endpoint string, form url.Values, out any) error {
	form.Set("client_id", c.config.ClientID)
	form.Set("client_secret", c.config.ClientSecret)
	return c.exchange(ctx, http.MethodPost, "/oauth/"+endpoint, http.Header{"Content-Type": {"application/x-www-form-urlencoded"}}, []byte(form.Encode()), out)
}

// ownToken renews the service token when it is old, or is the one that has just been refused.
func (c *Client) ownToken(ctx context.Context, refused string) (string, error) {
	if c.config.ClientID == "" {
		return "", invalidClient("This needs AuthConfig.ClientID and ClientSecret.")
	}
	s := &c.service
	if err := s.turn.take(ctx); err != nil {
		return "", err
	}
	defer s.turn.release()
	if time.Now().Before(s.renewAt) && (s.failure != nil || s.value != refused) {
		return s.value, s.failure
	}
	var reply grant
	asked := time.Now()
	err := c.oauth(ctx, "token", url.Values{"grant_type": {"client_credentials"}}, &reply)
	if err == nil {
		own, _, parseErr := parseToken(reply.AccessToken)
		if parseErr == nil {
			s.tenant.Store(&own.Tenant)
			s.value, s.failure, s.renewAt = reply.AccessToken, nil, reply.renewAt(asked)
			return s.value, nil
		}
		err = unavailable(parseErr)
	}
	// One caller's giving up says nothing to the others.
	if ctx.Err() == nil {
		s.value, s.failure, s.renewAt = "", err, time.Now().Add(retryWait)
	}
	return "", err
}

// asApplication makes a call with the service token, and once more with a new one if that is refused.
func (c *Client) asApplication(ctx context.Context, call func(token string) error) error {
	for refused := ""; ; {
		token, err := c.ownToken(ctx, refused)
		if err != nil {
			return err
		}
		if err = call(token); err == nil || AsError(err).Status != http.StatusUnauthorized {
			return err
		}
		if refused != "" {
			return invalidClient("The server refuses the application's token: " + AsError(err).Detail)
		}
		refused = token
	}
}

// tenant is the name of the tenant whose tokens are accepted.
func (c *Client) tenant(ctx context.Context) (string, error) {
	if c.config.Tenant != "" {
		return c.config.Tenant, nil
	}
	if c.service.tenant.Load() == nil {
		if _, err := c.ownToken(ctx, ""); err != nil {
			return "", unavailable(err)
		}
	}
	return *c.service.tenant.Load(), nil
}
