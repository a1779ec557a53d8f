package session

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/invalidation"
)

// Logout ends the session of an access token, or with all every session of its user.
// An expired token may still end its own session. Repeating a logout succeeds.
func (s *Service) Logout(ctx context.Context, accessToken string, all bool) error {
	access, err := s.tokens.CheckAccess(ctx, accessToken)
	if err != nil && (all || !errors.Is(err, models.TokenExpired)) {
		return err
	}
	if access.SessionID == "" {
		return s.apps.RevokeToken(ctx, access.ClientID, access.ID, access.ExpiresAt)
	}
	return s.logout(ctx, access.TenantID, access.SessionID, func(*models.Session) bool { return all })
}

// LogoutByRefreshToken is Logout for a refresh token. A spent one ends only its own session.
func (s *Service) LogoutByRefreshToken(ctx context.Context, refreshToken string, all bool) error {
	presented, err := s.tokens.CheckRefresh(refreshToken)
	if err != nil {
		return err
	}
	return s.logout(ctx, presented.TenantID, presented.SessionID(), func(session *models.Session) bool {
		return all && (presented.Gen == session.Gen || s.repeatable(presented, session))
	})
}

// Holder names the application that an access or refresh token was issued to, if any,
// and returns the logout that the token allows. It works for tokens that no longer count.
func (s *Service) Holder(ctx context.Context, raw string) (clientID string, logout func() error, err error) {
	access, err := s.tokens.CheckAccess(ctx, raw)
	if err == nil || errors.Is(err, models.TokenExpired) {
		return access.ClientID, func() error { return s.Logout(ctx, raw, false) }, nil
	} else if !Refused(err) {
		return "", nil, err
	}
	presented, err := s.tokens.CheckRefresh(raw)
	if err != nil {
		return "", nil, err
	}
	session, err := s.store.Sessions.Get(ctx, presented.TenantID, presented.SessionID())
	if errors.Is(err, models.NotFound) {
		return "", nil, sessionEnded()
	} else if err != nil {
		return "", nil, err
	}
	return session.ClientID, func() error { return s.SignOut(ctx, RefOf(session)) }, nil
}

// SignOut ends a session, and the sessions of applications that hang on it. Repeating it succeeds.
func (s *Service) SignOut(ctx context.Context, ref Ref) error {
	return s.logout(ctx, ref.Tenant, ref.ID, func(*models.Session) bool { return false })
}

func (s *Service) logout(ctx context.Context, tenant, id models.ID, all func(*models.Session) bool) error {
	session, err := s.store.Sessions.Get(ctx, tenant, id)
	var user *models.User
	if err == nil {
		user, err = s.store.Users.Get(ctx, tenant, session.UserID)
	}
	switch {
	case errors.Is(err, models.NotFound):
		return nil
	case err != nil:
		return err
	case session.IsRevoked || !user.Keeps(session):
		// A dead token has no say over other sessions. The first try may have failed before it was announced.
		return s.changes.Announce(ctx, models.SessionChanged.Of(&session.Meta), models.UserChanged.Of(&user.Meta))
	}
	models.OriginOf(ctx).ActAs(user)
	if !all(session) {
		if _, err := s.revoke(ctx, tenant, only(session)); err != nil {
			return err
		}
		s.audit.Record(ctx, event(audit.AuthLogout, session))
		return nil
	}
	if session.ClientID != "" {
		return models.PermissionDenied.New("An application's token can end only its own session.")
	}
	return s.EndAll(ctx, tenant, user.ID)
}

// End ends one session of a user; if it is not theirs or not live, it fails with NotFound.
func (s *Service) End(ctx context.Context, tenant, user, id models.ID) error {
	if id == "" {
		return repository.Missing("session")
	}
	ended, err := s.revoke(ctx, tenant, repository.SessionFilter{UserID: user, ID: id})
	if err != nil {
		return err
	}
	if len(ended) == 0 {
		return repository.Missing("session")
	}
	record := event(audit.SessionEnd, ended[0])
	if owner, err := s.authz.Subject(ctx, tenant, user); err == nil {
		record.TargetName = owner.User.Label()
	}
	return s.audit.Commit(ctx, record)
}

// EndAll ends every session of a user.
func (s *Service) EndAll(ctx context.Context, tenant, user models.ID) error {
	written, err := s.UpdateUser(ctx, tenant, user, func(user *models.User) error {
		user.EndSessions("")
		return nil
	})
	if err != nil {
		return err
	}
	return s.audit.Commit(ctx, audit.Event{Tenant: tenant, Action: audit.SessionEndAll, TargetID: user, TargetName: written.Label()})
}

// UpdateUser changes and announces a user. If change calls EndSessions, those
// sessions die with that write, and are then marked as revoked too.
func (s *Service) UpdateUser(ctx context.Context, tenant, id models.ID, change func(*models.User) error) (user *models.User, err error) {
	err = s.tellingApplications(ctx, tenant, id, func() error {
		var epoch int64
		user, err = invalidation.Update(ctx, s.changes, models.UserChanged, s.store.Users, tenant, id, func(user *models.User) error {
			epoch = user.SessionEpoch
			return change(user)
		})
		if err != nil || user.SessionEpoch == epoch {
			return err
		}
		_, err = s.mark(context.WithoutCancel(ctx), tenant, repository.SessionFilter{UserID: id, BeforeEpoch: user.SessionEpoch, Except: user.SparedSession})
		return err
	})
	return user, err
}

func only(session *models.Session) repository.SessionFilter {
	return repository.SessionFilter{UserID: session.UserID, ID: session.ID}
}

// revoke ends the session that a filter names, with its children, and has their applications told.
func (s *Service) revoke(ctx context.Context, tenant models.ID, filter repository.SessionFilter) (ended []*models.Session, err error) {
	err = s.tellingApplications(ctx, tenant, filter.UserID, func() error {
		if ended, err = s.mark(ctx, tenant, filter); err != nil || len(ended) == 0 || ended[0].ClientID != "" {
			return err
		}
		// They died with their parent; the mark takes them off the user's list.
		_, err := s.mark(context.WithoutCancel(ctx), tenant, repository.SessionFilter{UserID: filter.UserID, ParentID: ended[0].ID})
		return err
	})
	return ended, err
}

// mark is the one place where sessions are revoked.
func (s *Service) mark(ctx context.Context, tenant models.ID, filter repository.SessionFilter) ([]*models.Session, error) {
	ended, err := s.store.Sessions.Revoke(ctx, tenant, filter)
	var written []models.Change
	for _, session := range ended {
		written = append(written, models.SessionChanged.Of(&session.Meta))
	}
	return ended, errors.Join(err, s.changes.Announce(ctx, written...))
}
