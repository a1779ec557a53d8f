// Package token signs and checks every kind of token. It says only that
// a token is ours and unexpired; the session service says whether it still counts.
package token

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"regexp"
	"slices"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"authcenter/config"
	"authcenter/internal/bounded"
	"authcenter/models"
	"authcenter/services/platform/keys"
)

const (
	accessType = "at+jwt"
	// MaxSize keeps a token within what cookies and proxies' header buffers take.
	MaxSize = 4000
	// verifiedTokens bounds the memory spent on not checking a signature twice.
	verifiedTokens = 100_000
)

// Claims is the content of an access token. Roles and Permissions are a snapshot
// for applications; our own decisions never read them.
type Claims struct {
	jwt.RegisteredClaims
	SessionID models.ID `json:"sid,omitempty"`
	UserID    models.ID `json:"user_id,omitempty"`
	Username  string    `json:"username"`
	Email     string    `json:"email"`
	TenantID  models.ID `json:"tenant_id"`
	Tenant    string    `json:"tenant"`
	ClientID  string    `json:"client_id,omitempty"`
	Scope     string    `json:"scope,omitempty"`
	// ClientEpoch is set in service tokens, which have no session.
	ClientEpoch string   `json:"client_epoch,omitempty"`
	Roles       []string `json:"roles,omitzero"`
	Permissions []string `json:"permissions,omitzero"`
	// NoRefresh is set if no refresh token goes with a user's token.
	NoRefresh bool `json:"no_refresh,omitempty"`
	// Omitted names the lists that were left out to keep the token small.
	Omitted []string `json:"omitted,omitempty"`
	// Basis lets a follower of the revocation feed tell whether the snapshot is still true.
	Basis *models.Basis `json:"basis,omitempty"`
	// Algorithm, if set, signs the token in place of jwt.algorithm.
	Algorithm string `json:"-"`
}

// Access is what a checked access token says.
type Access struct {
	TenantID, UserID, SessionID models.ID
	ID, ClientID, ClientEpoch   string
	IssuedAt, ExpiresAt         time.Time
	kid                         string
	noRefresh                   bool
}

// expired says what the holder can do about it.
func (a *Access) expired() error {
	switch {
	case a.SessionID == "" && a.ClientID != "":
		return models.TokenExpired.New("The service token has expired. Get a new one.")
	case a.noRefresh:
		return models.TokenExpired.New("The access token has expired. Sign in again.")
	}
	return models.TokenExpired.New("The access token has expired. Refresh it.")
}

// Service signs and checks tokens.
type Service struct {
	ring             *keys.Ring
	clock            models.Clock
	issuer, audience string
	// anyLocalPort is set while no public URL is: the default one differs by port
	// between instances that share a store.
	anyLocalPort            bool
	refreshKeys, cookieKeys [][]byte
	parser                  *jwt.Parser
	verified                bounded.Map
}

// Deps are what a Service is built from.
type Deps struct {
	Keys   *keys.Ring
	Config *config.Config
	Clock  models.Clock
}

// NewService signs with the ring's keys and keys derived from jwt.secret.
func NewService(deps Deps) *Service {
	return &Service{
		ring: deps.Keys, clock: deps.Clock, issuer: cmp.Or(deps.Config.JWT.Issuer, deps.Config.Server.URL()), audience: deps.Config.Server.URL(),
		anyLocalPort: deps.Config.Server.PublicURL == "",
		refreshKeys:  keys.SecretsOf(deps.Config.JWT).Derive("refresh-tokens"),
		cookieKeys:   keys.SecretsOf(deps.Config.JWT).Derive("sign-in-cookies"),
		parser:       newParser("ES256", "RS256"),
		verified:     bounded.NewExpiring(verifiedTokens, deps.Config.JWT.AccessTokenExpire),
	}
}

// Issuer is the iss claim of access tokens.
func (s *Service) Issuer() string { return s.issuer }

// Audience is the aud claim of an access token, given to an application or to none.
func (s *Service) Audience(clientID string) []string {
	if clientID == "" {
		return []string{s.audience}
	}
	return []string{s.audience, clientID}
}

// newParser leaves the claims to the caller, which checks expiry at each use.
func newParser(algorithms ...string) *jwt.Parser {
	return jwt.NewParser(jwt.WithValidMethods(algorithms), jwt.WithStrictDecoding(), jwt.WithoutClaimsValidation())
}

// SignAccess fills in the issuer, audience, id and times, and signs. There is no
// nbf claim, so a verifier whose clock is behind accepts a new token.
func (s *Service) SignAccess(ctx context.Context, claims Claims, issuedAt, expiresAt time.Time) (string, error) {
	key, err := s.ring.AccessSigner(ctx, claims.Algorithm)
	if err != nil {
		return "", err
	}
	claims.Issuer, claims.Audience, claims.ID = s.issuer, s.Audience(claims.ClientID), string(models.NewID())
	claims.IssuedAt, claims.ExpiresAt = jwt.NewNumericDate(issuedAt), jwt.NewNumericDate(expiresAt)
	for {
		signed, err := sign(key, accessType, &claims)
		switch {
		case err != nil || len(signed) <= MaxSize:
			return signed, err
		case claims.Permissions != nil:
			claims.Permissions, claims.Omitted = nil, append(claims.Omitted, "permissions")
		case claims.Roles != nil:
			claims.Roles, claims.Omitted = nil, append(claims.Omitted, "roles")
		default:
			return "", errors.New("an access token is too large even without its lists")
		}
	}
}

func invalidAccess() error { return models.InvalidToken.New("The access token is not valid.") }

// CheckAccess fails with InvalidToken or TokenExpired. With TokenExpired it still returns what the token said.
func (s *Service) CheckAccess(ctx context.Context, raw string) (*Access, error) {
	if len(raw) > MaxSize {
		return nil, invalidAccess()
	}
	digest := sha256.Sum256([]byte(raw))
	key := bounded.Key{string(digest[:])}
	access, seen := s.verified.Get(key).(*Access)
	var err error
	if seen {
		// The key may have been withdrawn since.
		_, err = s.ring.Verifier(ctx, models.AccessKey, access.kid)
	} else if access, err = s.parseAccess(ctx, raw); err == nil {
		s.verified.Set(key, access)
	}
	switch {
	case err == nil && s.clock().Before(access.ExpiresAt):
		return access, nil
	case err == nil:
		return access, access.expired()
	case errors.Is(err, models.Unavailable):
		return nil, err
	}
	return nil, invalidAccess()
}

func (s *Service) parseAccess(ctx context.Context, raw string) (*Access, error) {
	var claims Claims
	kid, err := s.parseSigned(ctx, raw, models.AccessKey, accessType, &claims)
	if err != nil {
		return nil, err
	}
	forUs := slices.ContainsFunc(claims.Audience, func(audience string) bool { return s.same(audience, s.audience) })
	if !forUs || !s.same(claims.Issuer, s.issuer) || claims.ExpiresAt == nil || claims.IssuedAt == nil {
		return nil, invalidAccess()
	}
	return &Access{
		TenantID: claims.TenantID, UserID: claims.UserID, SessionID: claims.SessionID, ClientID: claims.ClientID,
		ID: claims.ID, ClientEpoch: claims.ClientEpoch, IssuedAt: claims.IssuedAt.UTC(), ExpiresAt: claims.ExpiresAt.UTC(), kid: kid,
		noRefresh: claims.NoRefresh,
	}, nil
}

var defaultURL = regexp.MustCompile(`^https?://localhost:\d+$`)

func (s *Service) same(claimed, ours string) bool {
	return claimed == ours || s.anyLocalPort && ours == s.audience && defaultURL.MatchString(claimed)
}
