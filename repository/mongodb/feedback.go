package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
)

// attached is a collection whose documents have a document_id.
type attached[T any, P models.Entity[T]] struct{ collection[T, P] }

func (a attached[T, P]) CountFor(ctx context.Context, tenant, document models.ID) (int64, error) {
	return a.countWhere(ctx, a.in(tenant, bson.M{"document_id": document}))
}

func (a attached[T, P]) DeleteFor(ctx context.Context, tenant, document models.ID) error {
	return a.deleteWhere(ctx, a.in(tenant, bson.M{"document_id": document}))
}

type comments struct {
	attached[models.Comment, *models.Comment]
}

func (c comments) List(ctx context.Context, tenant, document models.ID, query repository.ListQuery) (repository.Page[models.Comment], error) {
	return c.list(ctx, c.in(tenant, bson.M{"document_id": document}), query, repository.CommentSorts, "search")
}

func (c comments) CopyAuthor(ctx context.Context, tenant models.ID, author models.Person) error {
	return c.renew(ctx, tenant, "author", author.ID, author)
}

type favorites struct {
	attached[models.Favorite, *models.Favorite]
}

func (f favorites) Find(ctx context.Context, tenant, user, document models.ID) (*models.Favorite, error) {
	return f.findOne(ctx, f.in(tenant, bson.M{"user_id": user, "document_id": document}))
}

func (f favorites) Of(ctx context.Context, tenant, user models.ID) ([]*models.Favorite, error) {
	return f.find(ctx, f.in(tenant, bson.M{"user_id": user}))
}
