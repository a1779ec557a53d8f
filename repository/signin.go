package repository

import (
	"context"

	"authcenter/models"
)

// SignInStores are the stores of the ways to sign in beside a password.
type SignInStores struct {
	Identities Identities
}

// Identities finds users by their outside identities, which are written with the
// user. A write that would give one key to two users of a tenant is a Conflict.
type Identities interface {
	Owner(ctx context.Context, tenant models.ID, key string) (*models.User, error)
}
