package repository

import (
	"context"

	"authcenter/models"
)

// ApplicationSorts are the orders of a list of applications.
var ApplicationSorts = Sorts{Default: "name", Fields: map[string]string{"created_at": "created_at", "name": "name_key"}}

// Applications stores applications. A client id is unique across tenants.
type Applications interface {
	Entities[models.Application]
	// Everywhere returns those of all tenants: a request names its application before its tenant is known.
	Everywhere(ctx context.Context) ([]*models.Application, error)
	List(ctx context.Context, tenant models.ID, query ListQuery) (Page[models.Application], error)
}
