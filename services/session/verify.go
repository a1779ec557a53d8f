package session

import (
	"context"
	"errors"
	"time"

	"authcenter/models"
	"authcenter/services/authz"
)

// Caller is whoever presented a live access token.
type Caller struct {
	*authz.Subject
	Session *models.Session
	// ClientID is set if the token was issued to an application.
	ClientID  string
	ExpiresAt time.Time
}

// Authenticate says who an access token stands for, from memory when it can.
func (s *Service) Authenticate(ctx context.Context, raw string) (*Caller, error) {
	// Checked first: during an outage even "this token is bad" may be wrong.
	if err := s.changes.Fresh(); err != nil {
		return nil, err
	}
	access, err := s.tokens.CheckAccess(ctx, raw)
	if err != nil {
		return nil, err
	}
	subject, err := s.activeSubject(ctx, access.TenantID, access.UserID)
	if err != nil {
		return nil, err
	}
	session, err := s.live(ctx, subject.User, access.SessionID)
	if err != nil {
		return nil, err
	}
	if session == nil {
		return nil, models.TokenRevoked.New("The session has ended. Sign in again.")
	}
	return &Caller{Subject: subject, Session: session, ClientID: access.ClientID, ExpiresAt: access.ExpiresAt}, nil
}

// AnyTenant, as the tenant of a Question, accepts tokens of every tenant.
const AnyTenant = "*"

// Question is what an application asks about a token.
type Question struct {
	Token string
	// Tenant is a tenant's name. Role names repeat across tenants, so only one is accepted.
	Tenant string
	// Request is nil to ask only whether the token is good.
	Request *authz.Request
}

// Verify answers an application. The decision is nil if none was asked for.
func (s *Service) Verify(ctx context.Context, question Question) (*Caller, *authz.Decision, error) {
	caller, err := s.Authenticate(ctx, question.Token)
	if err != nil {
		return nil, nil, err
	}
	if question.Tenant != AnyTenant && models.TenantName(question.Tenant) != caller.Tenant.Name {
		return nil, nil, models.InvalidToken.New("The access token belongs to another tenant.")
	}
	if question.Request == nil {
		return caller, nil, nil
	}
	models.OriginOf(ctx).ActAs(caller.User)
	decision := s.authz.Check(ctx, caller.Subject, *question.Request)
	return caller, &decision, nil
}

func (s *Service) activeSubject(ctx context.Context, tenant, user models.ID) (*authz.Subject, error) {
	subject, err := s.authz.Subject(ctx, tenant, user)
	if errors.Is(err, models.NotFound) || err == nil && (subject.User.Status != models.Active || subject.Tenant.Status != models.Active) {
		return nil, models.UserInvalid.New("The account is disabled or no longer exists.")
	}
	return subject, err
}

// live returns a user's session, or nil if it or its parent has ended.
func (s *Service) live(ctx context.Context, user *models.User, id models.ID) (*models.Session, error) {
	session, err := s.cache.Get(ctx, user.TenantID, id)
	if err == nil && !s.clock().Before(session.ExpiresAt) {
		// A refresh extends a session without announcing it.
		session, err = s.cache.Reload(ctx, user.TenantID, id)
	}
	if errors.Is(err, models.NotFound) {
		return nil, nil
	}
	if err != nil || session.IsRevoked || session.UserID != user.ID || !user.Keeps(session) {
		return nil, err
	}
	if session.ParentSessionID != "" {
		if parent, err := s.live(ctx, user, session.ParentSessionID); parent == nil {
			return nil, err
		}
	}
	return session, nil
}
