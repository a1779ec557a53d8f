package token

import (
	"context"
	"errors"
	"maps"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"authcenter/models"
)

const (
	idType     = "JWT"
	logoutType = "logout+jwt"
	logoutLife = 2 * time.Minute
)

// SignID makes the ID token of an application's session, with more claims about the user.
func (s *Service) SignID(ctx context.Context, session *models.Session, lifetime time.Duration, more map[string]any) (string, error) {
	claims := jwt.MapClaims{
		"azp": session.ClientID, "auth_time": session.AuthTime.Unix(), "amr": session.AMR, "acr": session.ACR(),
		"tenant_id": session.TenantID, "parent_sid": session.ParentSessionID,
	}
	maps.Copy(claims, more)
	return s.signAbout(ctx, session, idType, lifetime, claims)
}

// SignLogout makes the token that tells an application that its session has ended.
func (s *Service) SignLogout(ctx context.Context, session *models.Session) (string, error) {
	return s.signAbout(ctx, session, logoutType, logoutLife, jwt.MapClaims{
		"events": map[string]struct{}{"http://schemas.openid.net/event/backchannel-logout": {}},
	})
}

func (s *Service) signAbout(ctx context.Context, session *models.Session, kind string, lifetime time.Duration, claims jwt.MapClaims) (string, error) {
	key, err := s.ring.Signer(ctx, models.IDKey)
	if err != nil {
		return "", err
	}
	now := s.clock()
	maps.Copy(claims, jwt.MapClaims{
		"iss": s.audience, "sub": session.UserID, "aud": session.ClientID, "sid": session.ID,
		"jti": models.NewID(), "iat": now.Unix(), "exp": now.Add(lifetime).Unix(),
	})
	return sign(key, kind, claims)
}

// Hint is what an ID token says when it comes back as an id_token_hint.
type Hint struct {
	jwt.RegisteredClaims
	ClientID        string    `json:"azp"`
	TenantID        models.ID `json:"tenant_id"`
	ParentSessionID models.ID `json:"parent_sid"`
}

// CheckHint accepts an ID token of ours however long ago it expired: a hint admits nobody.
func (s *Service) CheckHint(ctx context.Context, raw string) (*Hint, error) {
	var hint Hint
	_, err := s.parseSigned(ctx, raw, models.IDKey, idType, &hint)
	if errors.Is(err, models.Unavailable) {
		return nil, err
	}
	if err != nil || !s.same(hint.Issuer, s.audience) {
		return nil, models.InvalidParams.Field("id_token_hint", "is not an ID token of this server")
	}
	return &hint, nil
}
