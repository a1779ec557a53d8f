package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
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
