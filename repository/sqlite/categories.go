package sqlite

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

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

func (c categories) SetOrder(ctx context.Context, tenant models.ID, numbers map[models.ID]int) ([]*models.Category, error) {
	ids, err := json.Marshal(slices.Collect(maps.Keys(numbers)))
	if err != nil {
		return nil, err
	}
	return c.modify(ctx, c.in(tenant).and("id IN (SELECT value FROM json_each(?))", string(ids)), "", announced, func(category *models.Category) error {
		category.SortOrder = numbers[category.ID]
		return nil
	})
}

func (c categories) Count(ctx context.Context, tenant models.ID) (int64, error) {
	return c.db.number(ctx, c.db.reader, "SELECT count(*) FROM categories WHERE tenant_id = ? AND name_key IS NOT NULL", tenant)
}
