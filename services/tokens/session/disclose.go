package session

import (
	"context"

	"authcenter/models"
)

// Disclosed is as much of a user as may be told to whoever holds their token. clientID is empty for the user's own.
func (s *Service) Disclosed(ctx context.Context, user *models.User, clientID string) (*models.User, error) {
	app, err := s.holderOf(ctx, clientID)
	switch {
	case err != nil:
		return nil, err
	case app == nil:
		return user, nil
	}
	return app.Sees(user), nil
}

// Disclosure is Disclosed for a user's token, with its scope less what the application may no longer be given.
func (s *Service) Disclosure(ctx context.Context, caller *Caller) (user *models.User, scope string, err error) {
	app, err := s.holderOf(ctx, caller.ClientID)
	switch {
	case err != nil:
		return nil, "", err
	case app == nil:
		return caller.User, "", nil
	}
	return app.Sees(caller.User), app.Leaves(caller.Session.Scope), nil
}

// holderOf is the application that holds a token, or nil for a user's own.
func (s *Service) holderOf(ctx context.Context, clientID string) (*models.Application, error) {
	if clientID == "" {
		return nil, nil
	}
	app, err := s.apps.Active(ctx, clientID)
	if app == nil && err == nil {
		err = revoked()
	}
	return app, err
}
