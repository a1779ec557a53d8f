package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

type tenants struct {
	table[models.Tenant, *models.Tenant]
}

func (t tenants) ByName(ctx context.Context, name string) (*models.Tenant, error) {
	return t.findOne(ctx, where("name = ?", name))
}

func (t tenants) List(ctx context.Context, query repository.ListQuery) (repository.Page[models.Tenant], error) {
	return t.list(ctx, where("doc ->> 'status' != ?", models.Deleting), query, repository.TenantSorts, "name || char(10) || lower(doc ->> 'display_name')")
}

func (t tenants) Purge(ctx context.Context, tenant models.ID) error {
	for _, table := range layouts() {
		if table.Name == repository.TenantCollection.Name || table.Name == auditSpec.Name {
			continue
		}
		if err := t.db.deleteAll(ctx, table.Name, where("tenant_id = ?", tenant)); err != nil {
			return err
		}
	}
	return nil
}
