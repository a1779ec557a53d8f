package session

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/services/access/authz"
)

// Basis is what a caller's standing rests on, or nil if their session has just ended.
func (s *Service) Basis(ctx context.Context, caller *Caller) (*models.Basis, error) {
	if caller.Application {
		// The stand-in has the application's id and revision.
		return caller.Basis(), nil
	}
	return s.basisOf(ctx, caller.Subject, caller.Session)
}

// basisOf judges the session again, so that the revisions are those of documents that allow it.
func (s *Service) basisOf(ctx context.Context, subject *authz.Subject, session *models.Session) (*models.Basis, error) {
	basis := subject.Basis()
	if counts, err := s.counts(ctx, subject, session, basis); !counts {
		return nil, err
	}
	return basis, nil
}

// RefusalAfter is the code with which a change to a user or a session has every
// earlier token of theirs refused. It is empty if they may still count.
func (s *Service) RefusalAfter(ctx context.Context, change models.Change) (models.Code, error) {
	switch change.Kind {
	case models.UserChanged:
		subject, err := s.authz.Subject(ctx, change.TenantID, change.TargetID)
		if errors.Is(err, models.NotFound) || err == nil && subject.User.Status != models.Active {
			return models.UserInvalid, nil
		}
		return "", err
	case models.SessionChanged:
		session, err := s.unexpired(ctx, change.TenantID, change.TargetID)
		if err == nil && (session == nil || session.IsRevoked) {
			return models.TokenRevoked, nil
		}
		return "", err
	}
	return "", nil
}
