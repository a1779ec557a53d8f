package sqlite

import (
	"context"

	"authcenter/models"
)

type categories struct {
	table[models.Category, *models.Category]
}

func (c categories) All(ctx context.Context, tenant models.ID) ([]*models.Category, error) {
	return c.find(ctx, c.in(tenant))
}

func (c categories) SetPlace(ctx context.Context, tenant, id models.ID, place models.Place) error {
	return c.adjust(ctx, tenant, id, func(category *models.Category) { category.Place = place })
}

func (c categories) SetCount(ctx context.Context, tenant, id models.ID, count int64) error {
	return c.adjust(ctx, tenant, id, func(category *models.Category) { category.DocumentCount = count })
}
