package mongodb

import (
	"context"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
)

// Each of these holds all that visibility depends on, so that a count reads no document.
var (
	documentsByStatus   = inTenant("status", "category.id", "author.id", "author.department")
	documentsByCategory = inTenant("category.id", "status", "author.id", "author.department")
	documentsByAuthor   = inTenant("author.id", "status", "category.id", "author.department")
	documentsByTag      = inTenant("tags.id", "status", "category.id", "author.id", "author.department")
)

var (
	documentsInReview = inTenant("in_review").wherePresent()
	documentsRevised  = inTenant("revision.editor.id").wherePresent()
)

// The terms are ours, so MongoDB must neither stem them nor heed a document's "language".
var documentsByTerm = index{keys: bson.D{{Key: "tenant_id", Value: 1}, {Key: "search.all", Value: "text"}}}.
	with("name", "tenant_id__text").with("default_language", "none").with("language_override", "text_index_language")

// headOnly leaves out what can be megabytes long.
var headOnly = bson.M{"content": 0, "revision.content": 0, "search.all": 0}

type documents struct {
	collection[models.Document, *models.Document]
}

func (d documents) Head(ctx context.Context, tenant, id models.ID) (*models.Document, error) {
	ctx, cancel := d.db.bound(ctx)
	defer cancel()
	return d.decode(d.docs.FindOne(ctx, d.in(tenant, bson.M{"_id": id}), options.FindOne().SetProjection(headOnly)))
}

func (d documents) Each(ctx context.Context, tenant models.ID, visit func(*models.Document) error) error {
	return d.walk(ctx, d.in(tenant, bson.M{}), inStableOrder().SetProjection(headOnly), visit)
}

func (d documents) CountFiled(ctx context.Context, tenant models.ID, categories []models.ID) (int64, error) {
	filed := bson.M{"$in": categories}
	return d.countWhere(ctx, bson.M{"$or": bson.A{d.in(tenant, bson.M{"revision.category.id": filed}), d.in(tenant, bson.M{"category.id": filed})}})
}

func (d documents) AddUse(ctx context.Context, tenant, id models.ID, views, shares int64) error {
	return d.adjust(ctx, tenant, id, "$inc", bson.M{"stats.view_count": views, "stats.share_count": shares})
}

func (d documents) SetFeedback(ctx context.Context, tenant, id models.ID, comments, likes int64) error {
	return d.adjust(ctx, tenant, id, "$set", bson.M{"stats.comment_count": comments, "stats.like_count": likes})
}
