package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
)

type roles struct {
	collection[models.Role, *models.Role]
}

func (r roles) ByName(ctx context.Context, tenant models.ID, name string) (*models.Role, error) {
	return r.findOne(ctx, r.in(tenant, bson.M{"name_key": models.Fold(name)}))
}

func (r roles) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Role], error) {
	return r.list(ctx, r.in(tenant, bson.M{}), query, repository.RoleSorts, "search")
}

type permissions struct {
	collection[models.Permission, *models.Permission]
}

func (p permissions) List(ctx context.Context, tenant models.ID, category string, query repository.ListQuery) (repository.Page[models.Permission], error) {
	filter := p.in(tenant, bson.M{})
	narrow(filter, "category", category)
	return p.list(ctx, filter, query, repository.PermissionSorts, "search")
}
