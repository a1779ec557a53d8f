package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

type roles struct {
	table[models.Role, *models.Role]
}

func (r roles) ByName(ctx context.Context, tenant models.ID, name string) (*models.Role, error) {
	return r.findOne(ctx, r.in(tenant).and("name_key = ?", models.Fold(name)))
}

func (r roles) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Role], error) {
	return r.list(ctx, r.in(tenant), query, repository.RoleSorts, "search")
}

type permissions struct {
	table[models.Permission, *models.Permission]
}

func (p permissions) List(ctx context.Context, tenant models.ID, category string, query repository.ListQuery) (repository.Page[models.Permission], error) {
	return p.list(ctx, narrow(p.in(tenant), "category = ?", category), query, repository.PermissionSorts, "search")
}
