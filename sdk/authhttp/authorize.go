package authhttp

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"
)

// answerLifetime leaves room, within a second, for a change to reach the instance that is asked.
const answerLifetime = 750 * time.Millisecond

// VerifyToken says whom an access token stands for, with the roles in force now.
func (c *Client) VerifyToken(ctx context.Context, token string) (*UserInfo, error) {
	return c.Authorize(ctx, token, Requirement{})
}

// Authorize is VerifyToken with a requirement. An error's Status is 401 for a bad token, 403 for
// a requirement that is not met, 400 for a malformed one, and 503 if there is no answer.
func (c *Client) Authorize(ctx context.Context, token string, need Requirement) (*UserInfo, error) {
	asked, err := need.right()
	if err != nil {
		return nil, err
	}
	if token == "" {
		return nil, unauthorized(ErrInvalidToken, "Send an access token, as Authorization: Bearer TOKEN.")
	}
	c.startFollowing()
	user, err := c.decide(ctx, token, asked, need.Attributes)
	if err != nil {
		if errors.Is(err, ErrUnavailable) && ctx.Err() == nil {
			c.warn("a token cannot be checked", err)
		}
		return nil, err
	}
	if need.Roles != nil && !slices.ContainsFunc(need.Roles, user.HasRole) {
		return nil, &Error{Status: http.StatusForbidden, Code: ErrPermissionDenied, Detail: "Not allowed: this needs the role " + strings.Join(need.Roles, " or ") + "."}
	}
	return user, nil
}

func (c *Client) decide(ctx context.Context, raw string, asked right, attributes map[string]any) (*UserInfo, error) {
	t, err := c.check(ctx, raw)
	if err != nil {
		return nil, err
	}
	known := t.standing.Load()
	found := c.feed.judge(t, known, c.config.MaxSilence)
	switch {
	case found.refusal != nil:
		return nil, found.refusal
	case found.current && asked.settledBy(known.Permissions, found.policed, attributes):
		return t.user(known), nil
	case !found.followed && time.Since(t.expiry()) > c.config.Leeway:
		return nil, t.expired()
	}
	request := verifyRequest{Token: raw, Resource: asked.resource, Action: asked.action, Context: attributes, Audience: c.config.Audience, Standing: found.followed}
	if request.Tenant, err = c.tenant(ctx); err != nil {
		return nil, err
	}
	var stated *standing
	if found.followed || c.config.NoCache {
		stated, err = c.ask(ctx, request)
	} else {
		stated, err = c.askOrRecall(ctx, request, t.expiry())
	}
	if err != nil {
		return nil, err
	}
	if stated.Basis != nil {
		t.standing.Store(stated)
	}
	return t.user(stated), nil
}

type verifyRequest struct {
	Token    string         `json:"token"`
	Resource string         `json:"resource,omitempty"`
	Action   string         `json:"action,omitempty"`
	Context  map[string]any `json:"context,omitempty"`
	Tenant   string         `json:"tenant"`
	Audience string         `json:"audience,omitempty"`
	Standing bool           `json:"standing,omitempty"`
}

// ask takes only an explicit yes for a yes, and only an explicit no for a no: a proxy's page is neither.
func (c *Client) ask(ctx context.Context, request verifyRequest) (*standing, error) {
	var reply struct {
		Valid, Allowed  bool
		Username, Email string
		Roles           []string
		Standing        standing
	}
	err := c.call(ctx, http.MethodPost, apiPrefix+"/auth/verify", "", request, &reply)
	switch {
	case err != nil && AsError(err).verdict:
		return nil, err
	case err != nil:
		return nil, unavailable(err)
	case !reply.Valid || request.Resource != "" && !reply.Allowed:
		return nil, unavailable(errors.New("the reply to verify is not AuthCenter's"))
	}
	stated := reply.Standing
	stated.Username, stated.Email, stated.Roles, stated.asked = reply.Username, reply.Email, reply.Roles, true
	return &stated, nil
}

// question is the digest of a verifyRequest.
type question [sha256.Size]byte

type answer struct {
	stated *standing
	until  time.Time
}

// askOrRecall is for when no feed tells of changes. It keeps only a yes, counting from when it was asked for.
func (c *Client) askOrRecall(ctx context.Context, request verifyRequest, expiry time.Time) (*standing, error) {
	encoded, err := json.Marshal(request)
	if err != nil {
		return nil, invalidField("attributes", err.Error())
	}
	key, now := question(sha256.Sum256(encoded)), time.Now()
	if kept := c.answers.get(key); now.Before(kept.until) {
		return kept.stated, nil
	}
	stated, err := c.ask(ctx, request)
	if err == nil {
		c.answers.set(key, answer{stated, now.Add(min(answerLifetime, expiry.Sub(now)))})
	}
	return stated, err
}
