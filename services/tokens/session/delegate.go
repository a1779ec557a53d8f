package session

import (
	"context"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/tokens/token"
)

// Delegation is what a person gives an application.
type Delegation struct {
	App   *models.Application
	Scope string
	// Brief sessions get no refresh token. They end with their access token, unless the application waits to hear of a logout.
	Brief bool
}

// MayEnter fails with PermissionDenied, and records that, unless an application admits a person.
func (s *Service) MayEnter(ctx context.Context, signIn *Caller, app *models.Application) error {
	if signIn.MayEnter(app) {
		return nil
	}
	return s.authz.Refuse(ctx, signIn.Subject, "none of your roles may enter %s", app.Name)
}

// Delegate begins an application's session, which ends when the browser sign-in does.
func (s *Service) Delegate(ctx context.Context, signIn *Caller, to Delegation) (*Grant, error) {
	models.OriginOf(ctx).ActAs(signIn.User)
	if err := s.MayEnter(ctx, signIn, to.App); err != nil {
		return nil, err
	}
	now, parent := s.clock.Now(), signIn.Session
	if signIn.User.MustSignInAgain(parent.AuthTime) {
		return nil, revoked()
	}
	session := &models.Session{
		Meta: models.Meta{TenantID: parent.TenantID}, UserID: parent.UserID, Epoch: signIn.User.SessionEpoch, ParentSessionID: parent.ID,
		TenantEpoch: parent.TenantEpoch,
		ClientID:    to.App.ClientID, ClientEpoch: to.App.Epoch, Scope: to.Scope, Brief: to.Brief,
		AMR: parent.AMR, DeviceInfo: parent.DeviceInfo, AuthTime: parent.AuthTime,
		RotatedAt: now, LastAccessedAt: now, ExpiresAt: s.lifetimes.expiry(parent.AuthTime, now),
	}
	if to.Brief && !to.App.HearsLogouts() {
		session.ExpiresAt = earlier(session.ExpiresAt, now.Add(s.tokenLifetime(to.App)))
	}
	if err := s.store.Sessions.Create(ctx, session); err != nil {
		return nil, err
	}
	if err := s.oweLogout(ctx, session, to.App); err != nil {
		return nil, err
	}
	// Read after the write: a sign-out at this moment either finds the session, or is found here.
	if over, err := s.isOver(ctx, session); err != nil {
		return nil, err
	} else if over {
		return nil, revoked()
	}
	entered := event(audit.SSOEnter, session)
	entered.Details["client_id"] = session.ClientID
	s.audit.Record(ctx, entered)
	return s.grant(ctx, signIn.Subject, session)
}

// Withdraw ends an application's session because what began it was used twice.
func (s *Service) Withdraw(ctx context.Context, ref Ref) error {
	session := &models.Session{Meta: models.Meta{ID: ref.ID, TenantID: ref.Tenant}, UserID: ref.User}
	if _, err := s.revoke(ctx, ref.Tenant, only(session)); err != nil {
		return err
	}
	reuse := event(audit.SSOCodeReuse, session)
	reuse.Outcome = models.Failure
	s.audit.Record(ctx, reuse)
	return nil
}

// ServiceToken gives an application that has authenticated a token for itself. It waits for no write.
func (s *Service) ServiceToken(ctx context.Context, app *models.Application) (*Grant, error) {
	subject, err := s.applicationSubject(ctx, app)
	if err != nil {
		return nil, err
	}
	claims := token.Claims{
		RegisteredClaims: jwt.RegisteredClaims{Subject: app.ClientID},
		TenantID:         app.TenantID, Tenant: subject.Tenant.Name, ClientID: app.ClientID, ClientEpoch: app.Epoch, Roles: subject.RoleNames(),
		Basis: subject.Basis(), Algorithm: app.AccessTokenAlgorithm,
	}
	if s.withPermissions {
		claims.Permissions = subject.Rights()
	}
	issuedAt := s.clock.Now().Truncate(time.Second)
	grant := &Grant{ExpiresIn: s.tokenLifetime(app).Truncate(time.Second)}
	grant.AccessToken, err = s.tokens.SignAccess(ctx, claims, issuedAt, issuedAt.Add(grant.ExpiresIn))
	if err == nil {
		s.audit.Issued(ctx, app)
	}
	return grant, err
}

func (s *Service) serviceCaller(ctx context.Context, access *token.Access) (*Caller, error) {
	app, err := s.apps.Active(ctx, access.ClientID)
	if err != nil {
		return nil, err
	}
	if app == nil || app.Epoch != access.ClientEpoch || !app.Uses(models.GrantClientCredentials) || app.Revoked(access.ID) {
		return nil, models.TokenRevoked.New("The service token has been revoked, or its application disabled.")
	}
	subject, err := s.applicationSubject(ctx, app)
	if err != nil {
		return nil, err
	}
	return &Caller{Subject: subject, ClientID: app.ClientID}, nil
}

func (s *Service) applicationSubject(ctx context.Context, app *models.Application) (*authz.Subject, error) {
	if app.ReadUsers {
		return s.authz.ApplicationSubject(ctx, app.StandIn(), models.ReadUsers)
	}
	return s.authz.ApplicationSubject(ctx, app.StandIn())
}
