package token

import (
	"github.com/golang-jwt/jwt/v5"

	"authcenter/models"
)

const cookieType = "cookie+jwt"

// Cookie is what a browser holds of its sign-in. It lasts as long as the session does.
type Cookie struct {
	jwt.RegisteredClaims
	TenantID models.ID `json:"tenant_id"`
	// Site is empty for our own pages. Behind forward-auth it is the one origin where the cookie counts.
	Site string `json:"site,omitempty"`
	// AuthTime, in milliseconds, tells this sign-in from an earlier one to the same session.
	AuthTime int64 `json:"auth_ms"`
}

// SignCookie makes the cookie of a session for a site.
func (s *Service) SignCookie(session *models.Session, site string) (string, error) {
	return signKeyed(s.cookieKeys, cookieType, &Cookie{
		RegisteredClaims: jwt.RegisteredClaims{ID: string(session.ID), Subject: string(session.UserID)},
		TenantID:         session.TenantID, Site: site, AuthTime: session.AuthTime.UnixMilli(),
	})
}

// CheckCookie returns nil unless the cookie is ours and was made for the site.
func (s *Service) CheckCookie(raw, site string) *Cookie {
	var cookie Cookie
	if !parseKeyed(raw, s.cookieKeys, cookieType, &cookie) || cookie.Site != site {
		return nil
	}
	return &cookie
}
