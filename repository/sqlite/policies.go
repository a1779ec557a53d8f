package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

type policies struct {
	table[models.Policy, *models.Policy]
}

func (p policies) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Policy], error) {
	return p.list(ctx, p.in(tenant), query, repository.PolicySorts, "search")
}
