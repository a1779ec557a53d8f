package token

import (
	"github.com/golang-jwt/jwt/v5"

	"authcenter/models"
)

const refreshType = "rt+jwt"

// Refresh is what a refresh token says. Whether it is current is up to its session.
type Refresh struct {
	jwt.RegisteredClaims
	TenantID models.ID `json:"tenant_id"`
	Gen      int64     `json:"gen"`
}

// SessionID is the session that the token renews.
func (r *Refresh) SessionID() models.ID { return models.ID(r.ID) }

// SignRefresh depends on the session alone, so every caller who asks about one
// generation gets the same token.
func (s *Service) SignRefresh(session *models.Session) (string, error) {
	return signKeyed(s.refreshKeys, refreshType, &Refresh{
		RegisteredClaims: jwt.RegisteredClaims{
			ID: string(session.ID), Subject: string(session.UserID),
			IssuedAt: jwt.NewNumericDate(session.RotatedAt), ExpiresAt: jwt.NewNumericDate(session.ExpiresAt),
		},
		TenantID: session.TenantID, Gen: session.Gen,
	})
}

// CheckRefresh checks the signature. It ignores exp: an old token of a session
// that lives on is evidence of theft, however old it is.
func (s *Service) CheckRefresh(raw string) (*Refresh, error) {
	var claims Refresh
	if !parseKeyed(raw, s.refreshKeys, refreshType, &claims) {
		return nil, models.InvalidRefreshToken.New("The refresh token is not valid.")
	}
	return &claims, nil
}
