package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
)

func signInStores(db *database) repository.SignInStores {
	return repository.SignInStores{Identities: identities{open[models.User](db, userSpec)}}
}

func signInSpecs() []*spec { return nil }

type identities struct {
	users collection[models.User, *models.User]
}

func (i identities) Owner(ctx context.Context, tenant models.ID, key string) (*models.User, error) {
	return i.users.findOne(ctx, i.users.in(tenant, bson.M{"identity_keys": key}))
}
