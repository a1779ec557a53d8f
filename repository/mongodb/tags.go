package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/models"
	"authcenter/repository"
)

type tags struct {
	collection[models.Tag, *models.Tag]
}

func (t tags) List(ctx context.Context, tenant, createdBy models.ID, query repository.ListQuery) (repository.Page[models.Tag], error) {
	prefix := models.Fold(query.Q)
	query.Q = ""
	filter := t.in(tenant, bson.M{"name_key": bson.M{"$gte": prefix, "$lt": prefix + repository.PrefixEnd}})
	narrow(filter, "created_by", createdBy)
	return t.list(ctx, filter, query, repository.TagSorts)
}

func (t tags) CopyCreator(ctx context.Context, tenant models.ID, creator models.Person) error {
	outdated := t.in(tenant, bson.M{"created_by": creator.ID, "created_by_name": bson.M{"$ne": creator.Label()}})
	return t.modifyInBatches(ctx, outdated, "$set", bson.M{"created_by_name": creator.Label()})
}
