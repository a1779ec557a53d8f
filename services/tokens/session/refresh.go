package session

import (
	"context"
	"errors"
	"time"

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
//
// A write that reports a failure may still be made, so the rotation alone does not spend the
// token. Delivery does, and nothing fails after that: a refresh that failed can always be repeated.
func (s *Service) Refresh(ctx context.Context, raw, clientID string) (*Grant, error) {
	return s.RefreshFor(ctx, raw, clientID, func(*Grant) error { return nil })
}

// RefreshFor is Refresh for a caller whose reply takes more than the grant. If complete fails, the token stays unspent.
func (s *Service) RefreshFor(ctx context.Context, raw, clientID string, complete func(*Grant) error) (*Grant, error) {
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
	session, err := s.store.Sessions.Offer(ctx, known.TenantID, known.ID, presented.Gen, s.lifetimes.expiry(known.AuthTime, now))
	if errors.Is(err, models.NotFound) {
		session, err = s.replayed(ctx, presented)
	}
	if err != nil {
		return nil, err
	}
	grant, err := s.grant(ctx, subject, session)
	if err == nil {
		err = complete(grant)
	}
	if err == nil && undelivered(presented, session) {
		if err = s.deliver(ctx, session); errors.Is(err, models.NotFound) {
			// Another request with this token was quicker, and has spent it.
			_, err = s.replayed(ctx, presented)
		}
	}
	if err != nil {
		return nil, err
	}
	s.audit.Record(ctx, event(audit.SessionRefresh, session))
	return grant, nil
}

const (
	// A reply waits up to deliveryWait for the store to note its delivery, which is tried for up to deliveryTime.
	deliveryWait  = 5 * time.Second
	deliveryTime  = 10 * time.Minute
	deliveryRetry = time.Second
)

// deliver fails with NotFound if someone else has delivered the session's generation. If the store
// gives no answer, the note may yet be made, so the tokens must go out; it is then repeated until it is.
func (s *Service) deliver(ctx context.Context, session *models.Session) error {
	if err := ctx.Err(); err != nil {
		return models.Outage(err)
	}
	at, first := s.clock.Now(), make(chan error, 1)
	go func() {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), deliveryTime)
		defer cancel()
		note := func() error { return s.store.Sessions.Deliver(ctx, session.TenantID, session.ID, session.Gen, at) }
		err := note()
		for first <- err; errors.Is(err, models.Unavailable) && ctx.Err() == nil; err = note() {
			time.Sleep(deliveryRetry)
		}
	}()
	select {
	case err := <-first:
		if errors.Is(err, models.NotFound) {
			return err
		}
	case <-time.After(deliveryWait):
	}
	return nil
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
	if presented.Gen != caller.Session.Gen && !s.repeatable(presented, caller.Session) {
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
	if s.repeatable(presented, session) {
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

// undelivered reports whether the presented token's successor has been made, but given to nobody.
func undelivered(presented *token.Refresh, session *models.Session) bool {
	return presented.Gen == session.Gen-1 && session.UndeliveredGen == session.Gen
}

// repeatable reports whether a token still gives its successor.
func (s *Service) repeatable(presented *token.Refresh, session *models.Session) bool {
	spentAt := session.RotatedAt
	if session.DeliveredAt != nil && session.DeliveredAt.After(spentAt) {
		spentAt = *session.DeliveredAt
	}
	inGrace := presented.Gen == session.Gen-1 && s.settings.RefreshGrace > 0 && s.clock.Now().Sub(spentAt) < s.settings.RefreshGrace
	return inGrace || undelivered(presented, session)
}
