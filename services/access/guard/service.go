// Package guard is the one path by which access changes. It takes a user, role, permission,
// policy or application as before and after, has authz approve the difference, writes it
// and audits it. Every other service has a fenced store, which refuses such writes.
package guard

import (
	"context"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
	"authcenter/services/platform/invalidation"
	"authcenter/services/platform/tenant"
)

const (
	leaseTime     = 10 * time.Second
	recordTime    = time.Minute
	cachedTenants = 1000
)

// UserWriter changes a user, and ends the sessions that the change calls for.
type UserWriter interface {
	UpdateUser(ctx context.Context, tenant, id models.ID, change func(*models.User) error) (*models.User, error)
}

// Deps are what a Service is built from.
type Deps struct {
	Store    *repository.Store
	Changes  *invalidation.Log
	Authz    *authz.Service
	Sync     *datasync.Service
	Audit    *audit.Recorder
	Tenants  *tenant.Service
	Sessions UserWriter
	Config   *config.Config
	Clock    models.Clock
}

// Service changes access.
type Service struct {
	store    *repository.Store
	changes  *invalidation.Log
	authz    *authz.Service
	sync     *datasync.Service
	audit    *audit.Recorder
	tenants  *tenant.Service
	sessions UserWriter
	config   *config.Config
	clock    models.Clock

	gates *invalidation.Cache[*authz.Gates]
}

// NewService builds the service.
func NewService(deps Deps) *Service {
	s := &Service{
		store: deps.Store, changes: deps.Changes, authz: deps.Authz, sync: deps.Sync, audit: deps.Audit,
		tenants: deps.Tenants, sessions: deps.Sessions, config: deps.Config, clock: deps.Clock,
	}
	s.gates = invalidation.NewTenantCache(deps.Changes, cachedTenants, s.loadGates, models.CategoryChanged, models.ApplicationChanged)
	return s
}

// Turn is one caller's turn at changing a tenant's access. Nobody else has one meanwhile,
// so the rules that span documents hold. Its changes are written one by one.
type Turn struct {
	service   *Service
	authority *authz.Authority
	tenant    models.ID
}

// Edit changes a document and gives the details of the audit event. It runs more than once.
type Edit[T any] func(*T) (audit.Diff, error)

// As gives an actor a turn. The actor and the roles are read again in it: of two admins
// who demote each other at once, one is refused.
func (s *Service) As(ctx context.Context, actor *authz.Subject, work func(context.Context, *Turn) error) error {
	return s.exclusively(ctx, actor.Tenant.ID, func(ctx context.Context) error {
		authority, err := s.authz.AuthorityOf(ctx, actor, surroundings{s, actor.Tenant.ID})
		if err != nil {
			return err
		}
		return work(ctx, &Turn{service: s, authority: authority, tenant: actor.Tenant.ID})
	})
}

// AsOperator gives a turn to whoever runs the server, who may hand out anything.
func (s *Service) AsOperator(ctx context.Context, tenant models.ID, work func(context.Context, *Turn) error) error {
	return s.exclusively(ctx, tenant, func(ctx context.Context) error {
		turn, err := s.operatorTurn(ctx, tenant)
		if err != nil {
			return err
		}
		return work(ctx, turn)
	})
}

func (s *Service) operatorTurn(ctx context.Context, tenant models.ID) (*Turn, error) {
	authority, err := s.authz.OperatorAuthority(ctx, tenant, surroundings{s, tenant})
	return &Turn{service: s, authority: authority, tenant: tenant}, err
}

func (s *Service) exclusively(ctx context.Context, tenant models.ID, work func(context.Context) error) error {
	lease := repository.Lease{Counters: s.store.Counters, Clock: s.clock, Name: "administration", Work: leaseTime}
	return lease.Do(ctx, tenant, func(ctx context.Context) error {
		// The last holder may have been on another instance.
		if err := s.changes.CatchUp(ctx); err != nil {
			return err
		}
		return work(ctx)
	})
}

// Role finds a role of the tenant. The result must not be modified.
func (t *Turn) Role(id models.ID) (*models.Role, error) { return t.authority.Role(id) }

// Permission finds a permission of the tenant. The result must not be modified.
func (t *Turn) Permission(id models.ID) (*models.Permission, error) {
	return t.authority.Permission(id)
}

func (t *Turn) record(ctx context.Context, action audit.Action, target models.ID, name string, details audit.Diff) error {
	return t.service.audit.Commit(ctx, audit.Event{Tenant: t.tenant, Action: action, TargetID: target, TargetName: name, Details: details})
}

// write applies an approved edit to the stored document. Outside a turn, only copies for display can have changed in it.
func write[T any, P models.Entity[T]](ctx context.Context, t *Turn, kind models.ChangeKind, docs repository.Entities[T], id models.ID, edit Edit[T]) (*T, error) {
	return invalidation.Update[T, P](permitted(ctx), t.service.changes, kind, docs, t.tenant, id, func(stored *T) error {
		_, err := edit(stored)
		return err
	})
}

// set is an Edit that cannot fail and has nothing to tell.
func set[T any](change func(*T)) Edit[T] {
	return func(doc *T) (audit.Diff, error) {
		change(doc)
		return nil, nil
	}
}
