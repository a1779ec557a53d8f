package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

var tagSpec = extended(repository.TagCollection, own[models.Tag]{
	columns: []string{"last_used_at"},
	values: func(t *models.Tag) []any {
		if t.LastUsedAt == nil {
			return []any{0}
		}
		return []any{t.LastUsedAt.UnixMilli()}
	},
})

type tags struct {
	table[models.Tag, *models.Tag]
}

func (t tags) List(ctx context.Context, tenant, createdBy models.ID, query repository.ListQuery) (repository.Page[models.Tag], error) {
	match := t.in(tenant).and("+name_key IS NOT NULL")
	if prefix := models.Fold(query.Q); prefix != "" {
		match, query.Q = t.in(tenant).and("name_key BETWEEN ? AND ?", prefix, prefix+repository.PrefixEnd), ""
	}
	return t.list(ctx, narrow(match, "created_by = ?", createdBy), query, repository.TagSorts, "name_key")
}

func (t tags) CopyCreator(ctx context.Context, tenant models.ID, creator models.Person) error {
	outdated := t.in(tenant).and("created_by = ? AND doc ->> 'created_by_name' != ?", creator.ID, creator.Label())
	return t.modifyAll(ctx, outdated, quiet, func(tag *models.Tag) { tag.CreatedByName = creator.Label() }, nil)
}
