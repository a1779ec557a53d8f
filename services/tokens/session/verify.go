package session

import (
	"context"
	"errors"
	"slices"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/invalidation"
)

// Caller is whoever presented a live access token.
type Caller struct {
	*authz.Subject
	// Session is nil for a service token.
	Session *models.Session
	// ClientID is set if the token was issued to an application.
	ClientID            string
	IssuedAt, ExpiresAt time.Time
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
	var caller *Caller
	if access.SessionID == "" {
		caller, err = s.serviceCaller(ctx, access)
	} else {
		caller, err = s.Resume(ctx, Ref{Tenant: access.TenantID, User: access.UserID, ID: access.SessionID})
	}
	if err != nil {
		return nil, err
	}
	caller.IssuedAt, caller.ExpiresAt = access.IssuedAt, access.ExpiresAt
	return caller, nil
}

// Ref names a session. It is no secret, and proves nothing.
type Ref struct {
	Tenant models.ID `json:"tenant"`
	User   models.ID `json:"user"`
	ID     models.ID `json:"id"`
}

// RefOf is the Ref of a session.
func RefOf(session *models.Session) Ref {
	return Ref{Tenant: session.TenantID, User: session.UserID, ID: session.ID}
}

// Resume is Authenticate for a session that something other than an access token has vouched for.
func (s *Service) Resume(ctx context.Context, ref Ref) (*Caller, error) {
	subject, err := s.activeSubject(ctx, ref.Tenant, ref.User)
	if err != nil {
		return nil, err
	}
	session, err := s.live(ctx, subject, ref.ID)
	if err != nil {
		return nil, err
	}
	if session == nil {
		return nil, revoked()
	}
	subject.SignIn = session
	return &Caller{Subject: subject, Session: session, ClientID: session.ClientID, ExpiresAt: session.ExpiresAt}, nil
}

func revoked() error { return models.TokenRevoked.New("The session has ended. Sign in again.") }

// Refused reports whether an error says that a token or session does not count, as against an outage.
func Refused(err error) bool {
	return slices.Contains([]models.Code{
		models.InvalidToken, models.TokenExpired, models.TokenRevoked, models.UserInvalid, models.InvalidRefreshToken, models.RefreshTokenUsed,
	}, models.CodeOf(err))
}

// AnyTenant, as the tenant of a Question, accepts tokens of every tenant.
const AnyTenant = "*"

// Question is what an application asks about a token.
type Question struct {
	Token string
	// Tenant is a tenant's name. Role names repeat across tenants, so only one is accepted.
	Tenant string
	// Audience, if set, is the client id of the one application whose tokens are accepted.
	Audience string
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
	if question.Audience != "" && question.Audience != caller.ClientID {
		return nil, nil, models.InvalidToken.New("The access token was not issued to this application.")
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
	if errors.Is(err, models.NotFound) || err == nil && !active(subject.User, subject.Tenant) {
		return nil, models.UserInvalid.New("The account is disabled or no longer exists.")
	}
	return subject, err
}

// live returns a user's session, or nil if it or its parent has ended, or its application no longer admits them.
func (s *Service) live(ctx context.Context, subject *authz.Subject, id models.ID) (*models.Session, error) {
	session, err := s.unexpired(ctx, subject.User.TenantID, id)
	if session == nil {
		return nil, err
	}
	if counts, err := s.counts(ctx, subject, session, nil); !counts {
		return nil, err
	}
	return session, nil
}

func (s *Service) unexpired(ctx context.Context, tenant, id models.ID) (*models.Session, error) {
	session, err := s.cache.Get(ctx, tenant, id)
	if err == nil && !s.clock().Before(session.ExpiresAt) {
		// A refresh extends a session without announcing it.
		session, err = s.cache.Reload(ctx, tenant, id)
	}
	if errors.Is(err, models.NotFound) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return session, nil
}

// counts judges a session from memory. Whatever it reads beside the subject must go into
// basis, which may be nil: the SDK keeps saying yes until one of those things changes.
func (s *Service) counts(ctx context.Context, subject *authz.Subject, session *models.Session, basis *models.Basis) (bool, error) {
	known := facts{now: s.clock(), user: subject.User, tenant: subject.Tenant, session: session}
	if err := s.gather(ctx, subject, &known, s.unexpired); err != nil || !known.counts() {
		return false, err
	}
	for _, read := range []*models.Session{session, known.parent} {
		if read != nil {
			basis.RestsOn(&read.Meta)
			basis.EndsBy(&read.ExpiresAt)
		}
	}
	if known.app != nil {
		basis.RestsOn(&known.app.Meta)
	}
	return true, nil
}

// gather adds the facts that follow from a session and its subject.
func (s *Service) gather(ctx context.Context, subject *authz.Subject, known *facts, read invalidation.Loader[*models.Session]) (err error) {
	session := known.session
	if session.ClientID != "" {
		if known.app, err = s.apps.Active(ctx, session.ClientID); err != nil {
			return err
		}
		known.admitted = known.app != nil && subject.MayEnter(known.app)
	}
	if session.ParentSessionID != "" {
		known.parent, err = read(ctx, session.TenantID, session.ParentSessionID)
	}
	known.needsFactor = s.NeedsFactor(subject)
	return err
}

// NeedsFactor reports whether one of the subject's roles demands a second factor.
func (s *Service) NeedsFactor(subject *authz.Subject) bool {
	return slices.ContainsFunc(s.factorRoles, func(role string) bool { return role == config.Any || subject.HoldsAnywhere(role) })
}
