// Package tenant sets tenants up.
package tenant

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/changes"
)

// Service sets tenants up.
type Service struct {
	Store   *repository.Store
	Changes *changes.Log
	// Locale is the language of the built-in display names.
	Locale string
}

// Ensure creates a tenant and its built-in permissions and roles, where they are
// missing. It never changes what exists, and instances may run it together.
func (s *Service) Ensure(ctx context.Context, name string) (*models.Tenant, error) {
	tenant, err := s.Store.Tenants.ByName(ctx, name)
	if errors.Is(err, models.NotFound) {
		id := models.NewID()
		tenant = &models.Tenant{Meta: models.Meta{ID: id, TenantID: id}, Name: name, Status: models.Active}
		if err = changes.Create(ctx, s.Changes, models.TenantChanged, s.Store.Tenants, tenant); errors.Is(err, models.Conflict) {
			tenant, err = s.Store.Tenants.ByName(ctx, name)
		}
	}
	if err != nil {
		return nil, err
	}
	return tenant, s.seed(ctx, tenant.ID)
}

func (s *Service) seed(ctx context.Context, tenant models.ID) error {
	permissionName := func(p *models.Permission) string { return p.Name }
	permissions, err := ensureAll(ctx, s, tenant, models.PermissionChanged, s.Store.Permissions, models.BuiltInPermissions(s.Locale), permissionName)
	if err != nil {
		return err
	}
	roles := models.BuiltInRoles(s.Locale)
	for _, role := range roles {
		for i, listed := range role.Permissions {
			role.Permissions[i].PermissionID = permissions[listed.Name]
		}
	}
	_, err = ensureAll(ctx, s, tenant, models.RoleChanged, s.Store.Roles, roles, func(r *models.Role) string { return r.Name })
	return err
}

type namedEntities[T any] interface {
	repository.Entities[T]
	All(ctx context.Context, tenant models.ID) ([]*T, error)
}

// ensureAll creates the wanted documents that are missing, and returns the ids of all by name.
func ensureAll[T any, P models.Entity[T]](ctx context.Context, s *Service, tenant models.ID, kind models.ChangeKind, docs namedEntities[T], wanted []*T, nameOf func(*T) string) (map[string]models.ID, error) {
	ids := map[string]models.ID{}
	read := func() error {
		existing, err := docs.All(ctx, tenant)
		for _, doc := range existing {
			ids[nameOf(doc)] = P(doc).Base().ID
		}
		return err
	}
	if err := read(); err != nil {
		return nil, err
	}
	var created []models.Change
	for _, doc := range wanted {
		if ids[nameOf(doc)] != "" {
			continue
		}
		P(doc).Base().TenantID = tenant
		if err := docs.Create(ctx, doc); err == nil {
			created = append(created, kind.Of(P(doc).Base()))
		} else if !errors.Is(err, models.Conflict) {
			return nil, err
		}
	}
	if err := s.Changes.Announce(ctx, created...); err != nil {
		return nil, err
	}
	return ids, read()
}
