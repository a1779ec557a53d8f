package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
)

func ssoStores(db *database) repository.SSOStores {
	return repository.SSOStores{
		Applications: applications{open[models.Application](db, applicationSpec)},
		Logouts:      sessions{open[models.Session](db, sessionSpec)},
	}
}

func ssoSpecs() []*spec { return []*spec{applicationSpec} }

var applicationSpec = &spec{name: "applications", noun: "application", watched: true, indexes: []index{
	on("client_id").unique(), inTenant("name_key"),
}}

type applications struct {
	collection[models.Application, *models.Application]
}

func (a applications) Everywhere(ctx context.Context) ([]*models.Application, error) {
	return a.find(ctx, bson.M{})
}

func (a applications) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Application], error) {
	return a.list(ctx, a.in(tenant, bson.M{}), query, repository.ApplicationSorts, "search")
}

func (s sessions) Owed(ctx context.Context, tenant, user models.ID) ([]*models.Session, error) {
	return s.find(ctx, s.in(tenant, bson.M{"user_id": user, "logout_owed": true}))
}
