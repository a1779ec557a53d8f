package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

var tagSpec = &spec[models.Tag]{
	name: "tags", noun: "tag",
	columns: []string{"name_key", "created_by", "usage_count", "last_used_at"},
	values: func(t *models.Tag) []any {
		var lastUsed int64
		if t.LastUsedAt != nil {
			lastUsed = t.LastUsedAt.UnixMilli()
		}
		return []any{orNull(t.NameKey), t.CreatedBy, t.UsageCount, lastUsed}
	},
	unique:  []string{"tenant_id, name_key"},
	indexes: []string{"tenant_id, created_by", "tenant_id, usage_count, id", byCreation},
}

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
