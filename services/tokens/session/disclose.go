package session

import (
	"context"

	"authcenter/models"
)

// Disclosed is as much of a user as may be told to whoever holds their token. clientID is empty for the user's own.
func (s *Service) Disclosed(ctx context.Context, user *models.User, clientID string) (*models.User, error) {
	if clientID == "" {
		return user, nil
	}
	app, err := s.apps.Active(ctx, clientID)
	if err != nil {
		return nil, err
	}
	if app == nil {
		return nil, revoked()
	}
	return app.Sees(user), nil
}
