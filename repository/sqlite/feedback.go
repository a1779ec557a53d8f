package sqlite

import (
	"context"

	"authcenter/models"
	"authcenter/repository"
)

// attached is a table whose documents have a document_id.
type attached[T any, P models.Entity[T]] struct{ table[T, P] }

func (a attached[T, P]) of(tenant, document models.ID) clause {
	return a.in(tenant).and("document_id = ?", document)
}

func (a attached[T, P]) CountFor(ctx context.Context, tenant, document models.ID) (int64, error) {
	return a.countWhere(ctx, a.of(tenant, document))
}

func (a attached[T, P]) DeleteFor(ctx context.Context, tenant, document models.ID) error {
	return a.deleteWhere(ctx, a.of(tenant, document))
}

var commentSpec = extended(repository.CommentCollection, own[models.Comment]{
	columns: []string{"author_id"},
	values:  func(c *models.Comment) []any { return []any{c.Author.ID} },
	indexes: []string{"tenant_id, author_id"},
})

type comments struct {
	attached[models.Comment, *models.Comment]
}

func (c comments) List(ctx context.Context, tenant, document models.ID, query repository.ListQuery) (repository.Page[models.Comment], error) {
	return c.list(ctx, c.of(tenant, document), query, repository.CommentSorts, "doc ->> 'search'")
}

func (c comments) CopyAuthor(ctx context.Context, tenant models.ID, author models.Person) error {
	outdated := c.in(tenant).and("author_id = ?", author.ID).and(
		"(doc ->> '$.author.username', doc ->> '$.author.name', doc ->> '$.author.department') != (?, ?, ?)", author.Username, author.Name, author.Department)
	return c.modifyAll(ctx, outdated, quiet, func(comment *models.Comment) { comment.Author = author }, nil)
}

type favorites struct {
	attached[models.Favorite, *models.Favorite]
}

func (f favorites) Find(ctx context.Context, tenant, user, document models.ID) (*models.Favorite, error) {
	return f.findOne(ctx, f.of(tenant, document).and("user_id = ?", user))
}

func (f favorites) Of(ctx context.Context, tenant, user models.ID) ([]*models.Favorite, error) {
	return f.find(ctx, f.in(tenant).and("user_id = ?", user))
}
