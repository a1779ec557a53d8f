package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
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
	for _, s := range repository.Schemas() {
		if s.Name == repository.TenantCollection.Name || s.Name == repository.AuditCollection.Name {
			continue
		}
		if err := context.Cause(t.db.superseded); err != nil {
			return outage(err)
		}
		if _, err := t.db.Collection(s.Name).DeleteMany(ctx, bson.M{"tenant_id": tenant}); err != nil {
			return outage(err)
		}
	}
	return nil
}
