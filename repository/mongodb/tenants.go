package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
)

var (
	tenantSpec = &spec{name: "tenants", noun: "tenant", watched: true, indexes: []index{on("name").unique()}}
	keySetSpec = &spec{name: "signing_keys", noun: "key set", watched: true}
)

type tenants struct {
	collection[models.Tenant, *models.Tenant]
}

func (t tenants) ByName(ctx context.Context, name string) (*models.Tenant, error) {
	return t.findOne(ctx, bson.M{"name": name})
}

func (t tenants) List(ctx context.Context, query repository.ListQuery) (repository.Page[models.Tenant], error) {
	return t.list(ctx, bson.M{"status": bson.M{"$ne": models.Deleting}}, query, repository.TenantSorts, "name", "display_name")
}

// Purge is background work, so it is not bound by the time limit of a query.
func (t tenants) Purge(ctx context.Context, tenant models.ID) error {
	for _, s := range specs() {
		if s == tenantSpec || s == auditSpec || s == changeSpec {
			continue
		}
		if _, err := t.db.Collection(s.name).DeleteMany(ctx, bson.M{"tenant_id": tenant}); err != nil {
			return outage(err)
		}
	}
	return nil
}
