package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
)

type policies struct {
	collection[models.Policy, *models.Policy]
}

func (p policies) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Policy], error) {
	return p.list(ctx, p.in(tenant, bson.M{}), query, repository.PolicySorts, "search")
}
