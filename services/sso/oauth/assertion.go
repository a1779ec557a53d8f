package oauth

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"authcenter/models"
)

// AssertionType is the one client_assertion_type (RFC 7523).
const AssertionType = "urn:ietf:params:oauth:client-assertion-type:jwt-bearer"

const (
	maxAssertionSize = 8 << 10
	// maxAssertionLife bounds how long a spent assertion has to be remembered.
	maxAssertionLife = time.Hour
	// assertionLeeway allows for an application's clock, and for those of our instances.
	assertionLeeway = time.Minute
)

// AssertionAlgorithms are those with which an application may sign.
func AssertionAlgorithms() []string {
	return []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}
}

// AssertedClient authenticates an application by a JWT that it has signed (private_key_jwt), and spends the JWT.
// clientID may be empty. audiences are the names under which the endpoint that was called may be addressed.
func (s *Service) AssertedClient(ctx context.Context, clientID, assertion string, audiences ...string) (*models.Application, error) {
	if len(assertion) > maxAssertionSize {
		return nil, ErrInvalidClient
	}
	var claims jwt.RegisteredClaims
	if _, _, err := jwt.NewParser().ParseUnverified(assertion, &claims); err != nil || clientID != "" && clientID != claims.Subject {
		return nil, ErrInvalidClient
	}
	app, err := s.apps.Active(ctx, claims.Subject)
	if err != nil {
		return nil, err
	}
	if app == nil {
		return nil, ErrInvalidClient
	}
	err = s.checkAssertion(app, assertion, audiences, &claims)
	if err == nil {
		err = s.spendAssertion(ctx, app, &claims)
	}
	if _, refused := errors.AsType[*Error](err); refused {
		s.recordWrongSecret(ctx, app)
	}
	if err != nil {
		return nil, err
	}
	return app, nil
}

// checkAssertion gives a cause only to a caller whose signature is good.
func (s *Service) checkAssertion(app *models.Application, assertion string, audiences []string, claims *jwt.RegisteredClaims) error {
	keys, _ := models.ParsePublicKeys(app.PublicKeys) // With none, nothing verifies.
	parser := jwt.NewParser(jwt.WithValidMethods(AssertionAlgorithms()), jwt.WithoutClaimsValidation())
	_, err := parser.ParseWithClaims(assertion, claims, func(token *jwt.Token) (any, error) {
		var accepted jwt.VerificationKeySet
		for _, key := range keys {
			if key.Use != "enc" && (key.Algorithm == "" || key.Algorithm == token.Method.Alg()) {
				accepted.Keys = append(accepted.Keys, key.Key)
			}
		}
		return accepted, nil
	})
	timely := jwt.NewValidator(jwt.WithTimeFunc(s.clock), jwt.WithLeeway(assertionLeeway), jwt.WithExpirationRequired(), jwt.WithIssuedAt())
	foreign := func(audience string) bool { return !slices.Contains(audiences, audience) }
	switch {
	case err != nil:
		return ErrInvalidClient
	case claims.Issuer != app.ClientID || claims.ID == "":
		return &Error{"invalid_client", "The assertion needs the client id as iss and sub, and a jti."}
	// One that also names another server could be replayed here by that server.
	case len(claims.Audience) == 0 || slices.ContainsFunc(claims.Audience, foreign):
		return &Error{"invalid_client", "The assertion's aud must be the issuer or this endpoint, and nothing else."}
	case timely.Validate(claims) != nil || claims.ExpiresAt.After(s.clock().Add(maxAssertionLife+assertionLeeway)):
		return &Error{"invalid_client", "The assertion must be valid now, and expire within an hour."}
	}
	return nil
}

// spendAssertion counts its uses in the store, so that of all instances' callers one is first.
func (s *Service) spendAssertion(ctx context.Context, app *models.Application, claims *jwt.RegisteredClaims) error {
	key := "assertion:" + app.ClientID + ":" + claims.ID
	uses, err := s.counters.Add(ctx, app.TenantID, key, 1, claims.ExpiresAt.Sub(s.clock())+2*assertionLeeway)
	if err == nil && uses.Count > 1 {
		return &Error{"invalid_client", "The assertion was used before. Sign a new one, with a new jti, for each request."}
	}
	return err
}
