package tenant

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/invalidation"
)

// EnsureDefault creates the default tenant and its built-in permissions and roles, where
// they are missing. It never changes what exists, and instances may run it together.
func (s *Service) EnsureDefault(ctx context.Context) (*models.Tenant, error) {
	tenant, err := s.store.Tenants.ByName(ctx, models.DefaultTenant)
	if errors.Is(err, models.NotFound) {
		tenant = models.NewDefaultTenant()
		if err = s.insert(ctx, tenant); errors.Is(err, models.Conflict) {
			tenant, err = s.store.Tenants.ByName(ctx, models.DefaultTenant)
		}
	}
	if err != nil {
		return nil, err
	}
	return tenant, s.seed(ctx, tenant.ID)
}

func (s *Service) insert(ctx context.Context, tenant *models.Tenant) error {
	tenant.ID = models.RequestedID(ctx)
	tenant.TenantID = tenant.ID
	return invalidation.Create(ctx, s.changes, models.TenantChanged, s.store.Tenants, tenant)
}

func (s *Service) seed(ctx context.Context, tenant models.ID) error {
	permissionName := func(p *models.Permission) string { return p.Name }
	permissions, err := ensureAll(ctx, s, tenant, models.PermissionChanged, s.store.Permissions, models.BuiltInPermissions(s.locale), permissionName)
	if err != nil {
		return err
	}
	roles := models.BuiltInRoles(s.locale)
	for _, role := range roles {
		for i, listed := range role.Permissions {
			role.Permissions[i].PermissionID = permissions[listed.Name]
		}
	}
	_, err = ensureAll(ctx, s, tenant, models.RoleChanged, s.store.Roles, roles, func(r *models.Role) string { return r.Name })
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
	if err := s.changes.Announce(ctx, created...); err != nil {
		return nil, err
	}
	return ids, read()
}
