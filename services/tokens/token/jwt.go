package token

import (
	"context"

	"github.com/golang-jwt/jwt/v5"

	"authcenter/models"
	"authcenter/services/platform/keys"
)

// Each kind of token has a typ header of its own, so that none passes for another.

func sign(key *keys.Key, kind string, claims jwt.Claims) (string, error) {
	unsigned := jwt.NewWithClaims(jwt.GetSigningMethod(key.Algorithm), claims)
	unsigned.Header["typ"], unsigned.Header["kid"] = kind, key.KID
	return unsigned.SignedString(key.Private)
}

// parseSigned checks the signature of a published key, and none of the claims.
func (s *Service) parseSigned(ctx context.Context, raw string, use models.KeyUse, kind string, claims jwt.Claims) (kid string, err error) {
	_, err = s.parser.ParseWithClaims(raw, claims, func(t *jwt.Token) (any, error) {
		if kid, _ = t.Header["kid"].(string); kid == "" || t.Header["typ"] != kind {
			return nil, jwt.ErrTokenUnverifiable
		}
		key, err := s.ring.Verifier(ctx, use, kid)
		if err != nil {
			return nil, err
		}
		if key.Algorithm != t.Method.Alg() {
			return nil, jwt.ErrTokenUnverifiable
		}
		return key.Private.Public(), nil
	})
	return kid, err
}

// signKeyed signs a token that only we read, with the first of some derived keys.
func signKeyed(derived [][]byte, kind string, claims jwt.Claims) (string, error) {
	unsigned := jwt.NewWithClaims(jwt.SigningMethodHS256, claims)
	unsigned.Header["typ"] = kind
	return unsigned.SignedString(derived[0])
}

// parseKeyed undoes signKeyed, accepting any of the keys.
func parseKeyed(raw string, derived [][]byte, kind string, claims jwt.Claims) bool {
	var accepted jwt.VerificationKeySet
	for _, key := range derived {
		accepted.Keys = append(accepted.Keys, key)
	}
	parsed, err := newParser("HS256").ParseWithClaims(raw, claims, func(*jwt.Token) (any, error) { return accepted, nil })
	return err == nil && parsed.Header["typ"] == kind
}
