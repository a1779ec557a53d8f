package session

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
)

const sessionPage = 200

// endOldest holds a user to security.max_sessions_per_user after a sign-in. Racing sign-ins
// rank the sessions alike, so the newest ones stay. Applications' sessions do not count.
func (s *Service) endOldest(ctx context.Context, fresh *models.Session) error {
	if s.maxSessions == 0 {
		return nil
	}
	var signIns []*models.Session
	for number, more := 1, true; more; number++ {
		page, err := s.List(ctx, fresh.TenantID, fresh.UserID, repository.ListQuery{Page: number, PageSize: sessionPage})
		if err != nil {
			return err
		}
		for _, session := range page.Items {
			if session.ClientID == "" {
				signIns = append(signIns, session)
			}
		}
		more = len(page.Items) == sessionPage
	}
	for _, oldest := range signIns[min(s.maxSessions, len(signIns)):] {
		ended, err := s.revoke(ctx, oldest.TenantID, only(oldest))
		if err != nil {
			return err
		}
		if len(ended) > 0 {
			s.audit.Record(ctx, event(audit.SessionEvict, oldest))
		}
	}
	return nil
}

// mayGoOn refuses to renew a live session that has been idle, or whose user has to sign in again.
func (s *Service) mayGoOn(ctx context.Context, user *models.User, session *models.Session) error {
	if user.MustSignInAgain(session.AuthTime) {
		return models.InvalidRefreshToken.New("For your security, sign in again.")
	}
	// expires_at does this too, except for a session from before the timeout was set.
	if !s.lifetimes.tooIdle(session, s.clock.Now()) {
		return nil
	}
	// Rotations are not announced.
	stored, err := s.cache.Reload(ctx, session.TenantID, session.ID)
	if errors.Is(err, models.NotFound) || err == nil && s.lifetimes.tooIdle(stored, s.clock.Now()) {
		return sessionEnded()
	}
	return err
}

// DemandSignIn keeps a user's present sessions from being renewed. Their access tokens run out by themselves.
func (s *Service) DemandSignIn(ctx context.Context, tenant, user models.ID) error {
	written, err := s.UpdateUser(ctx, tenant, user, func(user *models.User) error {
		user.SignInDemandedAt = new(s.clock.Now())
		return nil
	})
	if err != nil {
		return err
	}
	return s.audit.Commit(ctx, audit.Event{Tenant: tenant, Action: audit.SessionDemandSignIn, TargetID: user, TargetName: written.Label()})
}
