package session

import (
	"context"
	"errors"
	"slices"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

// ErrEnded is a NotFound for a pending step whose session or epoch has ended.
var ErrEnded error = models.NotFound.New("What it came from has ended.")

// Binding ties a step to the caller's session.
func (c *Caller) Binding() models.Binding { return models.BindToSession(c.User, c.Session) }

// BindToTenant ties a step to a tenant's present epoch.
func (s *Service) BindToTenant(ctx context.Context, id models.ID) (models.Binding, error) {
	// From the store: with an epoch that another instance has just raised, the step would be born dead.
	tenant, err := s.store.Tenants.Get(ctx, id, id)
	if err != nil {
		return models.Binding{}, err
	}
	return models.BindToTenant(tenant), nil
}

// BindToUser ties a step to a user's epoch as it was read, and to their tenant's present one.
func (s *Service) BindToUser(ctx context.Context, user *models.User) (models.Binding, error) {
	binding, err := s.BindToTenant(ctx, user.TenantID)
	return binding.AndUser(user.ID, user.SessionEpoch), err
}

// BindToTenantAt is BindToTenant for a step that was stored without a binding. No record says when an
// epoch rose, so it fails with ErrEnded if the epoch ever has, and the tenant was written since the step.
func (s *Service) BindToTenantAt(ctx context.Context, id models.ID, issued time.Time) (models.Binding, error) {
	tenant, err := s.store.Tenants.Get(ctx, id, id)
	if err != nil {
		return models.Binding{}, err
	}
	if tenant.SessionEpoch > 0 && !tenant.UpdatedAt.Before(issued) {
		return models.Binding{}, ErrEnded
	}
	return models.BindToTenant(tenant), nil
}

// CheckSignedInBetween fails with ErrEnded unless a user has a live sign-in from a span of time.
func (s *Service) CheckSignedInBetween(ctx context.Context, tenant, user models.ID, from, to time.Time) error {
	page, err := s.List(ctx, tenant, user, repository.ListQuery{Page: 1, PageSize: sessionPage})
	if err == nil && !slices.ContainsFunc(page.Items, func(session *models.Session) bool {
		return session.ClientID == "" && !session.CreatedAt.After(to) && !session.AuthTime.Before(from)
	}) {
		return ErrEnded
	}
	return err
}

// CheckBinding fails with ErrEnded unless what a step is bound to is still there.
// It asks the store, since memory may lag behind a sign-out on another instance.
func (s *Service) CheckBinding(ctx context.Context, binding models.Binding) error {
	known, err := s.factsOf(ctx, binding)
	if errors.Is(err, models.NotFound) || err == nil && !known.holds(binding, s.lifetimes) {
		return ErrEnded
	}
	return err
}

func (s *Service) factsOf(ctx context.Context, binding models.Binding) (known facts, err error) {
	known.now = s.clock()
	if binding.Tenant == "" {
		return known, nil
	}
	tenant, err := s.store.Tenants.Get(ctx, binding.Tenant, binding.Tenant)
	if err != nil {
		return known, err
	}
	if known.tenant = tenant.At(known.now); binding.User == "" {
		return known, nil
	}
	if known.user, err = s.store.Users.Get(ctx, binding.Tenant, binding.User); err != nil || binding.Session == "" {
		return known, err
	}
	var subject *authz.Subject
	if known.session, err = s.store.Sessions.Get(ctx, binding.Tenant, binding.Session); err == nil {
		subject, err = s.authz.SubjectOf(ctx, known.user)
	}
	if err == nil {
		err = s.gather(ctx, subject, &known, s.store.Sessions.Get)
	}
	return known, err
}
