package authz

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"authcenter/internal/condition"
	"authcenter/models"
	"authcenter/repository"
)

// catalogOf fails with NotFound if there is no such tenant.
func (s *Service) catalogOf(ctx context.Context, tenant models.ID) (*catalog, error) {
	rules, err := s.catalogs.Get(ctx, tenant)
	if err == nil && rules.tenant == nil {
		return nil, repository.Missing("tenant")
	}
	return rules, err
}

// A rename writes the policies before the role, so the policies are read after the roles:
// no catalog then has a role's new name beside a condition that knows only the old one.
func (s *Service) loadCatalog(ctx context.Context, tenant models.ID) (*catalog, error) {
	stored, err := s.store.Tenants.Get(ctx, tenant, tenant)
	if errors.Is(err, models.NotFound) {
		return &catalog{}, nil
	} else if err != nil {
		return nil, err
	}
	roles, err := s.store.Roles.All(ctx, tenant)
	if err != nil {
		return nil, err
	}
	permissions, err := s.store.Permissions.All(ctx, tenant)
	if err != nil {
		return nil, err
	}
	policies, err := s.store.Policies.All(ctx, tenant)
	if err != nil {
		return nil, err
	}
	loaded := newCatalog(roles, permissions, policies)
	loaded.tenant = stored
	return loaded, nil
}

func newCatalog(roles []*models.Role, permissions []*models.Permission, policies []*models.Policy) *catalog {
	c := new(catalog).with(byID(roles), byID(permissions))
	c.setPolicies(policies)
	return c
}

func byID[T any, P models.Entity[T]](docs []*T) map[models.ID]*T {
	indexed := make(map[models.ID]*T, len(docs))
	for _, doc := range docs {
		indexed[P(doc).Base().ID] = doc
	}
	return indexed
}

// patchCatalog reads again only what has changed.
func (s *Service) patchCatalog(ctx context.Context, tenant models.ID, old *catalog, changed []models.Change) (*catalog, error) {
	if old.tenant == nil {
		return s.loadCatalog(ctx, tenant)
	}
	tenants, err := readChanged(ctx, s.store.Tenants, tenant, models.TenantChanged, changed)
	if err != nil {
		return nil, err
	}
	roles, err := readChanged(ctx, s.store.Roles, tenant, models.RoleChanged, changed)
	if err != nil {
		return nil, err
	}
	permissions, err := readChanged(ctx, s.store.Permissions, tenant, models.PermissionChanged, changed)
	if err != nil {
		return nil, err
	}
	// An instance hears of its own change a second time, from the log.
	maps.DeleteFunc(roles, func(id models.ID, role *models.Role) bool {
		known := old.role(id)
		return role != nil && known != nil && known.Rev == role.Rev
	})
	if len(roles) == 0 && !slices.ContainsFunc(changed, func(change models.Change) bool { return change.Kind != models.RoleChanged }) {
		return old, nil
	}
	next := old.with(roles, permissions)
	if stored, read := tenants[tenant]; read {
		next.tenant = stored
	}
	outdated := slices.ContainsFunc(changed, func(change models.Change) bool { return change.Kind == models.PolicyChanged })
	for id, role := range roles {
		outdated = outdated || role != nil && old.role(id) != nil && old.role(id).Name != role.Name
	}
	if outdated {
		policies, err := s.store.Policies.All(ctx, tenant)
		if err != nil {
			return nil, err
		}
		next.setPolicies(policies)
	}
	return next, nil
}

// readChanged gives nil for a document that is gone.
func readChanged[T any](ctx context.Context, docs repository.Entities[T], tenant models.ID, kind models.ChangeKind, changed []models.Change) (map[models.ID]*T, error) {
	read := map[models.ID]*T{}
	for _, change := range changed {
		if change.Kind != kind {
			continue
		}
		doc, err := docs.Get(ctx, tenant, change.TargetID)
		if errors.Is(err, models.NotFound) {
			doc = nil
		} else if err != nil {
			return nil, err
		}
		read[change.TargetID] = doc
	}
	return read, nil
}

// setPolicies finishes a catalog. Conditions that its earlier policies had are not compiled again.
func (c *catalog) setPolicies(stored []*models.Policy) {
	earlier := map[string]compiledPolicy{}
	for _, p := range c.policies {
		earlier[p.Condition] = p
	}
	slices.SortFunc(stored, func(a, b *models.Policy) int { return cmp.Compare(a.NameKey, b.NameKey) })
	c.stored, c.policies = stored, nil
	for _, each := range stored {
		if each.Status != models.Active {
			continue
		}
		current, err := c.inCurrentNames(each)
		p, known := earlier[current.Condition]
		if !known {
			p = compile(current)
		}
		p.Policy, p.broken, p.version = current, cmp.Or(err, p.broken), version{}
		p.version.add(&each.Meta)
		c.policies = append(c.policies, p)
	}
}

// inCurrentNames is a policy with the names that its roles have in this catalog. They differ only while a rename is unfinished.
func (c *catalog) inCurrentNames(stored *models.Policy) (*models.Policy, error) {
	current := stored
	for _, alias := range stored.RoleAliases {
		role := c.role(alias.RoleID)
		if role == nil || role.Name == alias.Name {
			continue
		}
		parsed, err := condition.Compile(current.Condition)
		if err != nil {
			return stored, err
		}
		current = new(*current)
		if current.Condition, err = parsed.Renamed(condition.Roles, alias.Name, role.Name); err != nil {
			return stored, err
		}
	}
	return current, nil
}
