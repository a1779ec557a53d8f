// Package session creates, renews, checks and ends sessions, for every way of signing in.
package session

import (
	"context"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/application"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/invalidation"
	"authcenter/services/platform/jobs"
	"authcenter/services/platform/tenant"
	"authcenter/services/tokens/token"
)

const cachedSessions = 100_000

// Service owns sessions.
type Service struct {
	store     *repository.Store
	changes   *invalidation.Log
	authz     *authz.Service
	tokens    *token.Service
	apps      *application.Registry
	queue     *jobs.Queue
	audit     *audit.Recorder
	clock     models.Clock
	settings  config.JWT
	lifetimes lifetimes
	// maxSessions is 0 for no limit.
	maxSessions int
	// factorRoles are mfa.required_roles, folded.
	factorRoles []string
	// withPermissions puts the permissions into access tokens.
	withPermissions bool
	cache           *invalidation.Cache[*models.Session]
	unreviewed      *unreviewed
}

// Deps are what a Service is built from.
type Deps struct {
	Store   *repository.Store
	Changes *invalidation.Log
	Authz   *authz.Service
	Tokens  *token.Service
	Apps    *application.Registry
	Jobs    *jobs.Queue
	Audit   *audit.Recorder
	Config  *config.Config
	Clock   models.Clock
}

// NewService checks sessions from memory, which log keeps current.
func NewService(deps Deps) *Service {
	s := &Service{
		store: deps.Store, changes: deps.Changes, authz: deps.Authz, tokens: deps.Tokens, apps: deps.Apps, queue: deps.Jobs, audit: deps.Audit, clock: deps.Clock,
		settings: deps.Config.JWT, withPermissions: deps.Config.Performance.CacheUserPermissions,
		maxSessions: deps.Config.Security.MaxSessionsPerUser,
		cache:       invalidation.NewCache(deps.Changes, models.SessionChanged, cachedSessions, deps.Store.Sessions.Get),
	}
	idle := deps.Config.Security.SessionIdleTimeout
	if idle > 0 {
		s.settings.RefreshTokenExpire = min(s.settings.RefreshTokenExpire, idle)
		// A client in use must refresh before its session would count as idle.
		s.settings.AccessTokenExpire = min(s.settings.AccessTokenExpire, idle/2)
	}
	s.lifetimes = lifetimes{renewal: s.settings.RefreshTokenExpire, maxAge: s.settings.SessionMaxAge, idle: idle}
	for _, role := range deps.Config.MFA.RequiredRoles {
		s.factorRoles = append(s.factorRoles, models.Fold(role))
	}
	s.unreviewed = &unreviewed{owners: map[owner]bool{{}: true}}
	deps.Changes.Subscribe(s.unreviewed, models.TenantChanged, models.UserChanged, models.RoleChanged, models.ApplicationChanged)
	deps.Jobs.Handle(settleJob, s.settle)
	deps.Jobs.Handle(tenant.SessionsEndedJob, s.MarkOutlived)
	return s
}

// Grant is a session with a fresh pair of tokens.
type Grant struct {
	AccessToken, RefreshToken string
	ExpiresIn                 time.Duration
	Session                   *models.Session
	User                      *models.User
	// Roles are the names of the roles in force.
	Roles []string
}

// Start begins a session for a subject whom the login service has admitted.
// The subject's user must be as read when they proved who they are: if their
// sessions were ended since, this one is born dead.
func (s *Service) Start(ctx context.Context, subject *authz.Subject, amr []string) (*Grant, error) {
	return s.StartFrom(ctx, subject, amr, time.Time{}, models.Unbound())
}

// StartFrom is Start for a proof that came through a pending step, and fails with ErrEnded if that
// step's binding no longer holds. If the proof rests on an earlier sign-in, authTime is the time
// of that: the session is then no more recent, and does not outlast that one's maximum age.
func (s *Service) StartFrom(ctx context.Context, subject *authz.Subject, amr []string, authTime time.Time, from models.Binding) (*Grant, error) {
	now := s.clock.Now()
	if authTime.IsZero() {
		authTime = now
	}
	// From the store: with an epoch that another instance has just raised, the session would be born dead.
	tenant, err := s.store.Tenants.Get(ctx, subject.Tenant.ID, subject.Tenant.ID)
	if err != nil {
		return nil, err
	}
	// After both epochs were read: one that rises now is either seen here, or ends the session.
	if err := s.CheckBinding(ctx, from); err != nil {
		return nil, err
	}
	session := &models.Session{
		Meta: models.Meta{TenantID: tenant.ID}, TenantEpoch: tenant.SessionEpoch,
		UserID: subject.User.ID, Epoch: subject.User.SessionEpoch, AMR: amr, DeviceInfo: models.DeviceOf(models.OriginOf(ctx)),
		AuthTime: authTime, RotatedAt: now, LastAccessedAt: now, ExpiresAt: s.lifetimes.expiry(authTime, now),
	}
	if err := s.store.Sessions.Create(ctx, session); err != nil {
		return nil, err
	}
	if err := s.endOldest(ctx, session); err != nil {
		return nil, err
	}
	return s.grant(ctx, subject, session)
}

func (s *Service) grant(ctx context.Context, subject *authz.Subject, session *models.Session) (*Grant, error) {
	user := subject.User
	app, err := s.holderOf(ctx, session.ClientID)
	if err != nil {
		return nil, err
	}
	claims := token.Claims{
		RegisteredClaims: jwt.RegisteredClaims{Subject: string(user.ID)},
		SessionID:        session.ID, UserID: user.ID, Username: user.Username, Email: user.Email, NoRefresh: session.Brief,
		TenantID: user.TenantID, Tenant: subject.Tenant.Name, ClientID: session.ClientID, Roles: subject.RoleNames(),
	}
	if app != nil {
		claims.Email, claims.Scope, claims.Algorithm = app.Sees(user).Email, app.Leaves(session.Scope), app.AccessTokenAlgorithm
	}
	if s.withPermissions {
		claims.Permissions = subject.Rights()
	}
	// Token times are whole seconds, and no token outlives its session.
	issuedAt := s.clock.Now().Truncate(time.Second)
	expiresAt := earlier(issuedAt.Add(s.tokenLifetime(app)), session.ExpiresAt).Truncate(time.Second)
	grant := &Grant{ExpiresIn: expiresAt.Sub(issuedAt), Session: session, User: user, Roles: claims.Roles}
	if claims.Basis, err = s.basisOf(ctx, subject, session); err != nil {
		return nil, err
	}
	if grant.AccessToken, err = s.tokens.SignAccess(ctx, claims, issuedAt, expiresAt); err != nil {
		return nil, err
	}
	grant.RefreshToken, err = s.tokens.SignRefresh(session)
	return grant, err
}

// tokenLifetime is that of an application's access tokens, or with nil of a user's own.
func (s *Service) tokenLifetime(app *models.Application) time.Duration {
	switch {
	case app == nil || app.AccessTokenSeconds == 0:
		return s.settings.AccessTokenExpire
	case s.lifetimes.idle > 0:
		return min(app.AccessTokenLifetime(), s.lifetimes.idle/2)
	}
	return app.AccessTokenLifetime()
}

// List returns a user's live sessions.
func (s *Service) List(ctx context.Context, tenant, user models.ID, query repository.ListQuery) (repository.Page[models.Session], error) {
	return s.store.Sessions.List(ctx, tenant, repository.SessionFilter{UserID: user}, query)
}

func event(action audit.Action, session *models.Session) audit.Event {
	return audit.Event{
		Tenant: session.TenantID, Action: action, TargetID: session.UserID,
		Details: map[string]string{"session_id": string(session.ID)},
	}
}
