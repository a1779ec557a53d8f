// Package authz answers every "may this caller do this?", for our own routes
// and for other applications. It works from ids and current state, never from
// a token's claims or from copied names.
package authz

import (
	"context"
	"fmt"
	"slices"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/audit"
	"authcenter/services/changes"
)

const (
	cachedUsers   = 100_000
	cachedTenants = 10_000
)

// Service decides.
type Service struct {
	store    *repository.Store
	changes  *changes.Log
	audit    *audit.Recorder
	clock    models.Clock
	users    *changes.Cache[*models.User]
	tenants  *changes.Cache[*models.Tenant]
	catalogs *changes.Cache[*catalog]
}

// NewService decides from memory, which log keeps current.
func NewService(store *repository.Store, log *changes.Log, recorder *audit.Recorder, clock models.Clock) *Service {
	s := &Service{store: store, changes: log, audit: recorder, clock: clock}
	s.users = changes.NewCache(log, models.UserChanged, cachedUsers, store.Users.Get)
	s.tenants = changes.NewCache(log, models.TenantChanged, cachedTenants, store.Tenants.Get)
	s.catalogs = changes.NewTenantCache(log, cachedTenants, s.loadCatalog, models.RoleChanged, models.PermissionChanged)
	return s
}

// Subject returns a user from memory. It fails with Unavailable if memory is stale.
func (s *Service) Subject(ctx context.Context, tenant, userID models.ID) (*Subject, error) {
	user, err := s.users.Get(ctx, tenant, userID)
	if err != nil {
		return nil, err
	}
	return s.SubjectOf(ctx, user)
}

// SubjectOf is Subject for a user that the caller has just read.
func (s *Service) SubjectOf(ctx context.Context, user *models.User) (*Subject, error) {
	if err := s.changes.Fresh(); err != nil {
		return nil, err
	}
	tenant, err := s.tenants.Get(ctx, user.TenantID, user.TenantID)
	if err != nil {
		return nil, err
	}
	roles, err := s.catalogs.Get(ctx, user.TenantID, user.TenantID)
	if err != nil {
		return nil, err
	}
	return &Subject{User: user, Tenant: tenant, catalog: roles, at: s.clock()}, nil
}

// ApplicationSubject is an application acting for itself. standIn carries its id,
// tenant, name, status and role grants.
func (s *Service) ApplicationSubject(ctx context.Context, standIn *models.User, implied ...models.Right) (*Subject, error) {
	subject, err := s.SubjectOf(ctx, standIn)
	if err != nil {
		return nil, err
	}
	subject.Application, subject.implied = true, implied
	return subject, nil
}

// Request is a question about one action.
type Request struct {
	models.Right
	// Context holds the attributes of the resource that the asker knows.
	Context map[string]any
}

// Decision is an answer with its grounds.
type Decision struct {
	Allowed bool
	// Role and Permission are what allowed the action.
	Role       *models.Role
	Permission *models.Permission
	// Reason says why it was denied.
	Reason string
}

// Err is nil if the action is allowed, and otherwise a PermissionDenied error with the reason.
func (d Decision) Err() error {
	if d.Allowed {
		return nil
	}
	return models.PermissionDenied.New("Not allowed: %s.", d.Reason)
}

// Decide is the one decision function. It records nothing.
func (s *Service) Decide(_ context.Context, subject *Subject, request Request) Decision {
	if subject.User.Status != models.Active || subject.Tenant.Status != models.Active {
		return Decision{Reason: "the account is not active"}
	}
	if role, permission := subject.grantOf(request.Right); role != nil {
		return Decision{Allowed: true, Role: role, Permission: permission}
	}
	if slices.Contains(subject.implied, request.Right) {
		return Decision{Allowed: true}
	}
	for _, grant := range subject.User.Roles {
		role := subject.catalog.roles[grant.RoleID]
		switch {
		case role == nil || role.covering(request.Right) == nil:
		case !grant.InForce(subject.at):
			return Decision{Reason: fmt.Sprintf("the grant of role %s, which has %s, has expired", role.Name, request.Right)}
		default:
			return Decision{Reason: fmt.Sprintf("role %s, which has %s, is inactive", role.Name, request.Right)}
		}
	}
	return Decision{Reason: "no role of the user has " + request.String()}
}

// Check is Decide, with a denial recorded.
func (s *Service) Check(ctx context.Context, subject *Subject, request Request) Decision {
	decision := s.Decide(ctx, subject, request)
	if !decision.Allowed {
		s.recordDenial(ctx, subject, map[string]string{"permission": request.String(), "reason": decision.Reason})
	}
	return decision
}

// Require is Check, with a denial as a PermissionDenied error.
func (s *Service) Require(ctx context.Context, subject *Subject, request Request) error {
	return s.Check(ctx, subject, request).Err()
}

// Refuse records a denial that a service's own rule has decided, and returns it as an error.
func (s *Service) Refuse(ctx context.Context, subject *Subject, reason string) error {
	s.recordDenial(ctx, subject, map[string]string{"reason": reason})
	return Decision{Reason: reason}.Err()
}

func (s *Service) recordDenial(ctx context.Context, subject *Subject, details map[string]string) {
	s.audit.Record(ctx, audit.Event{
		Tenant: subject.Tenant.ID, Action: "authz.deny", Outcome: models.Denied,
		TargetType: "user", TargetID: subject.User.ID, Details: details,
	})
}

// Inspect returns a user as a subject, for themselves or for a holder of user:READ.
func (s *Service) Inspect(ctx context.Context, actor *Subject, user models.ID) (*Subject, error) {
	if user == actor.User.ID {
		return actor, nil
	}
	if err := s.Require(ctx, actor, Request{Right: models.ReadUsers}); err != nil {
		return nil, err
	}
	return s.Subject(ctx, actor.Tenant.ID, user)
}
