package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

type applications struct {
	table[models.Application, *models.Application]
}

func (a applications) Everywhere(ctx context.Context) ([]*models.Application, error) {
	return a.find(ctx, where("TRUE"))
}

func (a applications) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Application], error) {
	return a.list(ctx, a.in(tenant), query, repository.ApplicationSorts, "search")
}
