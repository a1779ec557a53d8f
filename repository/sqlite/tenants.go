package sqlite

import (
	"context"

	"authcenter/models"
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
