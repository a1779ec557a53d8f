package repository

import (
	"context"

	"authcenter/models"
)

// SSOStores are the stores of single sign-on.
type SSOStores struct {
	Applications Applications
	Logouts      Logouts
}

// ApplicationSorts are the orders of a list of applications.
var ApplicationSorts = Sorts{Default: "name", Fields: map[string]string{"created_at": "created_at", "name": "name_key"}}

// Applications stores applications. A client id is unique across tenants.
type Applications interface {
	Entities[models.Application]
	// Everywhere returns those of all tenants: a request names its application before its tenant is known.
	Everywhere(ctx context.Context) ([]*models.Application, error)
	List(ctx context.Context, tenant models.ID, query ListQuery) (Page[models.Application], error)
}

// Logouts finds the sessions whose applications want to hear of their end.
type Logouts interface {
	// Owed returns a user's sessions that have LogoutOwed, revoked or not.
	Owed(ctx context.Context, tenant, user models.ID) ([]*models.Session, error)
}
