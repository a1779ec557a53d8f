// Package oauth holds the rules of the OpenID Connect provider: who gets a code, and what each grant must prove.
package oauth

import (
	"context"
	"sync"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/application"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/jobs"
	"authcenter/services/platform/onetime"
	"authcenter/services/tokens/session"
	"authcenter/services/tokens/token"
)

// Deps are what a Service is built from.
type Deps struct {
	Counters repository.Counters
	Jobs     *jobs.Queue
	Apps     *application.Registry
	Sessions *session.Service
	Tokens   *token.Service
	Vault    *onetime.Vault
	Audit    *audit.Recorder
	Config   *config.Config
	Clock    models.Clock
}

// Service is the provider.
type Service struct {
	counters repository.Counters
	apps     *application.Registry
	sessions *session.Service
	tokens   *token.Service
	vault    *onetime.Vault
	audit    *audit.Recorder
	config   *config.Config
	clock    models.Clock

	// failedAt holds when each application's last wrong secret was recorded.
	failedAt sync.Map
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	s := &Service{
		counters: deps.Counters, apps: deps.Apps, sessions: deps.Sessions, tokens: deps.Tokens, vault: deps.Vault, audit: deps.Audit,
		config: deps.Config, clock: deps.Clock,
	}
	deps.Jobs.Handle(session.LogoutJob, s.SendLogout)
	return s
}

// Error is a refusal under the name that the OAuth and OpenID Connect specifications give it.
type Error struct {
	Code string
	// Description is fixed text: it never quotes the request.
	Description string
}

func (e *Error) Error() string { return e.Code + ": " + e.Description }

func invalidRequest(description string) error { return &Error{"invalid_request", description} }

func invalidGrant(description string) error { return &Error{"invalid_grant", description} }

// ErrInvalidClient is the same for an unknown, a disabled and a wrongly authenticated application.
var ErrInvalidClient = &Error{"invalid_client", "The client is unknown or disabled, or its secret or assertion is wrong."}

var errNotAllowed = &Error{"unauthorized_client", "The application is not allowed this grant type."}

// Client authenticates an application by any of the readings of its secret. A public one sends none.
func (s *Service) Client(ctx context.Context, clientID string, secrets ...string) (*models.Application, error) {
	app, err := s.apps.Active(ctx, clientID)
	if err != nil {
		return nil, err
	}
	if app == nil {
		return nil, ErrInvalidClient
	}
	for _, secret := range secrets {
		if app.Public && secret == "" || app.UsesSecret() && app.HasSecret(secret, s.clock()) {
			return app, nil
		}
	}
	s.recordWrongSecret(ctx, app)
	return nil, ErrInvalidClient
}

// recordWrongSecret records one a minute: these endpoints have no rate limit, and a flood must not push out other events.
func (s *Service) recordWrongSecret(ctx context.Context, app *models.Application) {
	now := s.clock()
	if last, ok := s.failedAt.Load(app.ID); ok && now.Sub(last.(time.Time)) < time.Minute {
		return
	}
	s.failedAt.Store(app.ID, now)
	s.audit.Record(ctx, audit.Event{Tenant: app.TenantID, Action: audit.ApplicationAuthenticate, Outcome: models.Failure, TargetID: app.ID, TargetName: app.Name})
}

// Tokens are the result of a grant. Only AccessToken is always there; Scope is all that was granted, and may be empty.
type Tokens struct {
	AccessToken, RefreshToken, IDToken, Scope string
	ExpiresIn                                 time.Duration
}

// asGrantError turns a refusal by the session service into the one error that a grant has for it.
func asGrantError(err error) error {
	if session.Refused(err) || models.CodeOf(err) == models.PermissionDenied {
		return invalidGrant(err.Error())
	}
	return err
}
