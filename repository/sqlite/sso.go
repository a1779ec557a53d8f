package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

func ssoStores(db *database) repository.SSOStores {
	return repository.SSOStores{Applications: applications{open(db, applicationSpec)}, Logouts: sessions{open(db, sessionSpec)}}
}

func ssoLayouts() []layout {
	return []layout{applicationSpec.layout()}
}

var applicationSpec = &spec[models.Application]{
	name: "applications", noun: "application", watched: true,
	columns: []string{"client_id", "name_key", "search"},
	values:  func(a *models.Application) []any { return []any{a.ClientID, a.NameKey, a.Search} },
	unique:  []string{"client_id"},
	indexes: []string{"tenant_id, name_key"},
}

type applications struct {
	table[models.Application, *models.Application]
}

func (a applications) Everywhere(ctx context.Context) ([]*models.Application, error) {
	return a.find(ctx, where("TRUE"))
}

func (a applications) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Application], error) {
	return a.list(ctx, a.in(tenant), query, repository.ApplicationSorts, "search")
}

func (s sessions) Owed(ctx context.Context, tenant, user models.ID) ([]*models.Session, error) {
	return s.find(ctx, s.in(tenant).and("user_id = ? AND doc ->> '$.logout_owed'", user))
}
