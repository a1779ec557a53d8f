package session

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/services/platform/audit"
	"authcenter/services/tokens/token"
)

func sessionEnded() error {
	return models.InvalidRefreshToken.New("The session has ended. Sign in again.")
}

// Refresh spends a refresh token for the next pair. clientID is the application
// that has authenticated, or empty for our own API; a token works only for its own.
//
// A token that was just spent gives the same successor again for
// jwt.refresh_grace, since tabs race and replies get lost. Any other spent token
// has been copied, and ends its session (RFC 9700, section 4.14.2).
func (s *Service) Refresh(ctx context.Context, raw, clientID string) (*Grant, error) {
	presented, err := s.tokens.CheckRefresh(raw)
	if err != nil {
		return nil, err
	}
	// All that can refuse comes before the rotation, so that a refusal leaves the token unspent.
	subject, err := s.activeSubject(ctx, presented.TenantID, models.ID(presented.Subject))
	if err != nil {
		return nil, err
	}
	known, err := s.live(ctx, subject, presented.SessionID())
	if err != nil {
		return nil, err
	}
	now := s.clock.Now()
	if known == nil || s.lifetimes.tooOld(known, now) {
		return nil, sessionEnded()
	}
	if known.ClientID != clientID {
		return nil, models.InvalidRefreshToken.New("The refresh token was issued to another client.")
	}
	if err := s.mayGoOn(ctx, subject.User, known); err != nil {
		return nil, err
	}
	if err := s.keepParentAlive(ctx, known); err != nil {
		return nil, err
	}
	models.OriginOf(ctx).ActAs(subject.User)
	session, err := s.store.Sessions.Rotate(ctx, known.TenantID, known.ID, presented.Gen, s.lifetimes.expiry(known.AuthTime, now))
	if errors.Is(err, models.NotFound) {
		session, err = s.replayed(ctx, presented)
	}
	if err != nil {
		return nil, err
	}
	s.audit.Record(ctx, event(audit.SessionRefresh, session))
	return s.grant(ctx, subject, session)
}

// Renewable says whom a refresh token stands for, without spending it. A spent one is not valid.
func (s *Service) Renewable(ctx context.Context, raw string) (*Caller, error) {
	presented, err := s.tokens.CheckRefresh(raw)
	if err != nil {
		return nil, err
	}
	// Rotations are not announced.
	if _, err := s.cache.Reload(ctx, presented.TenantID, presented.SessionID()); err != nil && !errors.Is(err, models.NotFound) {
		return nil, err
	}
	caller, err := s.Resume(ctx, Ref{Tenant: presented.TenantID, User: models.ID(presented.Subject), ID: presented.SessionID()})
	if err != nil {
		return nil, err
	}
	if presented.Gen != caller.Session.Gen && !s.inGrace(presented, caller.Session) {
		return nil, models.RefreshTokenUsed.New("The refresh token was used before.")
	}
	caller.IssuedAt = caller.Session.RotatedAt
	return caller, s.mayGoOn(ctx, caller.User, caller.Session)
}

// replayed handles a token that did not win the rotation.
func (s *Service) replayed(ctx context.Context, presented *token.Refresh) (*models.Session, error) {
	session, err := s.store.Sessions.Get(ctx, presented.TenantID, presented.SessionID())
	if errors.Is(err, models.NotFound) || err == nil && session.IsRevoked {
		return nil, sessionEnded()
	}
	if err != nil {
		return nil, err
	}
	if s.inGrace(presented, session) {
		return session, nil
	}
	if _, err := s.revoke(ctx, session.TenantID, only(session)); err != nil {
		return nil, err
	}
	reuse := event(audit.SessionReuse, session)
	reuse.Outcome = models.Failure
	s.audit.Record(ctx, reuse)
	return nil, models.RefreshTokenUsed.New("The refresh token was used before, so its session has been ended. Sign in again.")
}

func (s *Service) inGrace(presented *token.Refresh, session *models.Session) bool {
	return presented.Gen == session.Gen-1 && s.settings.RefreshGrace > 0 && s.clock.Now().Sub(session.RotatedAt) < s.settings.RefreshGrace
}
