package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

var roleSpec = &spec[models.Role]{
	name: "roles", noun: "role", watched: true,
	columns: []string{"name_key", "level", "search"},
	values:  func(r *models.Role) []any { return []any{r.NameKey, r.Level, r.Search} },
	unique:  []string{"tenant_id, name_key"},
}

type roles struct {
	table[models.Role, *models.Role]
}

func (r roles) ByName(ctx context.Context, tenant models.ID, name string) (*models.Role, error) {
	return r.findOne(ctx, r.in(tenant).and("name_key = ?", models.Fold(name)))
}

func (r roles) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Role], error) {
	return r.list(ctx, r.in(tenant), query, repository.RoleSorts, "search")
}

var permissionSpec = &spec[models.Permission]{
	name: "permissions", noun: "permission", watched: true,
	columns: []string{"name_key", "resource", "category", "search"},
	values:  func(p *models.Permission) []any { return []any{p.NameKey, p.Resource, p.Category, p.Search} },
	unique:  []string{"tenant_id, name_key"},
}

type permissions struct {
	table[models.Permission, *models.Permission]
}

func (p permissions) List(ctx context.Context, tenant models.ID, category string, query repository.ListQuery) (repository.Page[models.Permission], error) {
	return p.list(ctx, narrow(p.in(tenant), "category = ?", category), query, repository.PermissionSorts, "search")
}
