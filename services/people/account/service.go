// Package account manages users: registration, their own account, and administration.
package account

import (
	"context"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/access/guard"
	"authcenter/services/people/login"
	"authcenter/services/people/password"
	"authcenter/services/people/phonecode"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/jobs"
	"authcenter/services/platform/notify"
	"authcenter/services/platform/onetime"
	"authcenter/services/platform/tenant"
	"authcenter/services/tokens/session"
)

// Deps are what a Service is built from.
type Deps struct {
	Store    *repository.Store
	Authz    *authz.Service
	Sessions *session.Service
	Login    *login.Service
	Hasher   *password.Hasher
	Guard    *guard.Service
	Tenants  *tenant.Service
	Codes    *phonecode.Service
	Mailer   *notify.Mailer
	Vault    *onetime.Vault
	Jobs     *jobs.Queue
	Audit    *audit.Recorder
	Config   *config.Config
	Clock    models.Clock
}

// Service manages users.
type Service struct {
	store    *repository.Store
	authz    *authz.Service
	sessions *session.Service
	login    *login.Service
	hasher   *password.Hasher
	guard    *guard.Service
	tenants  *tenant.Service
	codes    *phonecode.Service
	mailer   *notify.Mailer
	vault    *onetime.Vault
	jobs     *jobs.Queue
	audit    *audit.Recorder
	config   *config.Config
	clock    models.Clock
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	s := &Service{
		store: deps.Store, authz: deps.Authz, sessions: deps.Sessions, login: deps.Login, hasher: deps.Hasher,
		guard: deps.Guard, tenants: deps.Tenants, codes: deps.Codes, mailer: deps.Mailer, vault: deps.Vault,
		jobs: deps.Jobs, audit: deps.Audit, config: deps.Config, clock: deps.Clock,
	}
	deps.Jobs.Handle(resetJob, s.sendResetLink)
	deps.Jobs.Handle(dropClaimJob, s.dropClaim)
	return s
}

// Get reads a user from the store.
func (s *Service) Get(ctx context.Context, tenant, id models.ID) (*models.User, error) {
	return s.store.Users.Get(ctx, tenant, id)
}

// List returns a page of a tenant's users.
func (s *Service) List(ctx context.Context, tenant models.ID, filter repository.UserFilter, query repository.ListQuery) (repository.Page[models.User], error) {
	return s.store.Users.List(ctx, tenant, filter, query)
}

// draft makes an unsaved user with one built-in role from a cleaned patch.
func (s *Service) draft(ctx context.Context, tenant models.ID, patch Patch, roleName string, grantedBy models.ID) (*models.User, error) {
	role, err := s.store.Roles.ByName(ctx, tenant, roleName)
	if err != nil {
		return nil, err
	}
	user := &models.User{
		Meta: models.Meta{TenantID: tenant}, Status: models.Active,
		Grants: models.Grants{Roles: []models.RoleGrant{{RoleID: role.ID, RoleName: role.Name, GrantedBy: grantedBy, GrantedAt: s.clock.Now()}}},
	}
	if _, err := patch.apply(user); err != nil {
		return nil, err
	}
	if patch.Password != nil {
		user.PasswordHash, err = s.hasher.Accept(ctx, "password", *patch.Password, user)
	}
	return user, err
}

func (s *Service) record(ctx context.Context, action audit.Action, user *models.User, details map[string]string) error {
	return s.audit.Commit(ctx, audit.Event{Tenant: user.TenantID, Action: action, TargetID: user.ID, TargetName: user.Label(), Details: details})
}
