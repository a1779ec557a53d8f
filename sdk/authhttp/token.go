package authhttp

import (
	"context"
	"encoding/base64"
	"encoding/json"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const maxTokenSize = 4096

// token is an access token that has passed the checks which time does not change.
type token struct {
	claims
	keyID string
	// standing is the latest that is known of its holder: at first what the token claims.
	standing atomic.Pointer[standing]
}

type claims struct {
	Issuer    string   `json:"iss"`
	Audience  []string `json:"aud"`
	ExpiresAt int64    `json:"exp"`
	SessionID string   `json:"sid"`
	UserID    string   `json:"user_id"`
	TenantID  string   `json:"tenant_id"`
	Tenant    string   `json:"tenant"`
	ClientID  string   `json:"client_id"`
	NoRefresh bool     `json:"no_refresh"`
	Omitted   []string `json:"omitted"`
}

// standing is a statement by the server, in a token or in an answer.
type standing struct {
	Username string   `json:"username"`
	Email    string   `json:"email"`
	Roles    []string `json:"roles"`
	// Permissions are only those held on every resource and touched by no denial. Policies may narrow them.
	Permissions []string `json:"permissions"`
	IssuedAt    int64    `json:"iat"`
	Basis       *basis   `json:"basis"`
	// asked is set if it came from verify, which has accepted the token's issuer and audience.
	asked bool
}

// basis is what a standing was worked out from. The feed tells whether it has changed.
type basis struct {
	Rules string           `json:"rules"`
	Revs  map[string]int64 `json:"revs"`
	Until int64            `json:"until"`
}

type signature struct {
	method jwt.SigningMethod
	signed string
	value  []byte
}

var segment = base64.RawURLEncoding.Strict()

func decodeSegment(encoded string, into any) bool {
	decoded, err := segment.DecodeString(encoded)
	return err == nil && json.Unmarshal(decoded, into) == nil
}

// parseToken checks a token's form, type and algorithm, and not yet its signature.
func parseToken(raw string) (*token, signature, error) {
	if len(raw) > maxTokenSize || strings.Count(raw, ".") != 2 {
		return nil, signature{}, invalidToken()
	}
	parts := strings.Split(raw, ".")
	var header struct{ Alg, Typ, Kid string }
	var payload struct {
		claims
		standing
	}
	value, err := segment.DecodeString(parts[2])
	if err != nil || !decodeSegment(parts[0], &header) || header.Typ != "at+jwt" || header.Kid == "" || header.Alg != "ES256" && header.Alg != "RS256" ||
		!decodeSegment(parts[1], &payload) || payload.ExpiresAt == 0 {
		return nil, signature{}, invalidToken()
	}
	parsed := &token{claims: payload.claims, keyID: header.Kid}
	if !slices.Contains(parsed.Omitted, "roles") {
		parsed.standing.Store(new(payload.standing))
	}
	return parsed, signature{jwt.GetSigningMethod(header.Alg), raw[:len(parts[0])+1+len(parts[1])], value}, nil
}

// check makes every check that needs neither the feed nor the server's opinion. A token
// whose key is unknown passes with no standing, so that only the server can accept it.
func (c *Client) check(ctx context.Context, raw string) (*token, error) {
	if seen := c.tokens.get(raw); seen != nil {
		return seen, nil
	}
	parsed, signature, err := parseToken(raw)
	if err != nil {
		return nil, err
	}
	if err := c.checkClaims(ctx, parsed); err != nil {
		return nil, err
	}
	key, known, err := c.key(ctx, parsed.keyID)
	switch {
	case err != nil:
		return nil, unavailable(err)
	case !known:
		parsed.standing.Store(nil)
		return parsed, nil
	case key.Algorithm != signature.method.Alg() || signature.method.Verify(signature.signed, signature.value, key.Key) != nil:
		return nil, invalidToken()
	}
	c.tokens.set(strings.Clone(raw), parsed)
	return parsed, nil
}

func (c *Client) checkClaims(ctx context.Context, t *token) error {
	tenant, err := c.tenant(ctx)
	switch config := &c.config; {
	case err != nil:
		return err
	case tenant != AnyTenant && !strings.EqualFold(tenant, t.Tenant):
		return unauthorized(ErrInvalidToken, "The access token belongs to another tenant.")
	case config.Issuer != "" && config.Issuer != t.Issuer:
		return unauthorized(ErrInvalidToken, "The access token has another issuer.")
	case config.Audience != "" && (config.Audience != t.ClientID || !slices.Contains(t.Audience, config.Audience)):
		return unauthorized(ErrInvalidToken, "The access token was not issued to this application.")
	case t.SessionID == "" && !config.AcceptServiceTokens:
		return unauthorized(ErrInvalidToken, "A service token stands for no user, so it cannot be used here.")
	}
	return nil
}

func (t *token) expiry() time.Time { return time.Unix(t.ExpiresAt, 0) }

func (t *token) user(s *standing) *UserInfo {
	return &UserInfo{
		ID: t.UserID, Username: s.Username, Email: s.Email, Roles: append([]string{}, s.Roles...),
		TenantID: t.TenantID, ClientID: t.ClientID, SessionID: t.SessionID,
	}
}
