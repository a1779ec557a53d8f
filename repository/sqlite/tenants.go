package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

var tenantSpec = &spec[models.Tenant]{
	name: "tenants", noun: "tenant", watched: true,
	columns: []string{"name"},
	values:  func(t *models.Tenant) []any { return []any{t.Name} },
	unique:  []string{"name"},
}

var keySetSpec = &spec[models.KeySet]{name: "signing_keys", noun: "key set", watched: true}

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
		if !table.documents || table.name == tenantSpec.name || table.name == auditSpec.name {
			continue
		}
		if err := t.db.deleteAll(ctx, table.name, where("tenant_id = ?", tenant)); err != nil {
			return err
		}
	}
	return nil
}
