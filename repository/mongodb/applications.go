package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
)

type applications struct {
	collection[models.Application, *models.Application]
}

func (a applications) Everywhere(ctx context.Context) ([]*models.Application, error) {
	return a.find(ctx, bson.M{})
}

func (a applications) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Application], error) {
	return a.list(ctx, a.in(tenant, bson.M{}), query, repository.ApplicationSorts, "search")
}
