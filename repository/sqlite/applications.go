package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

var applicationSpec = &spec[models.Application]{
	name: "applications", noun: "application", watched: true,
	columns: []string{"client_id", "name_key", "search"},
	values:  func(a *models.Application) []any { return []any{a.ClientID, a.NameKey, a.Search} },
	unique:  []string{"client_id"},
	indexes: []string{"tenant_id, name_key"},
}

type applications struct {
	table[models.Application, *models.Application]
}

func (a applications) Everywhere(ctx context.Context) ([]*models.Application, error) {
	return a.find(ctx, where("TRUE"))
}

func (a applications) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Application], error) {
	return a.list(ctx, a.in(tenant), query, repository.ApplicationSorts, "search")
}
