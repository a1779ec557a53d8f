package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

var policySpec = &spec[models.Policy]{
	name: "policies", noun: "policy", watched: true,
	columns: []string{"name_key", "search"},
	values:  func(p *models.Policy) []any { return []any{p.NameKey, p.Search} },
	unique:  []string{"tenant_id, name_key"},
}

type policies struct {
	table[models.Policy, *models.Policy]
}

func (p policies) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Policy], error) {
	return p.list(ctx, p.in(tenant), query, repository.PolicySorts, "search")
}
