package mongodb

import (
	"context"
	"slices"
	"time"

	"go.mongodb.org/mongo-driver/v2/mongo"
	"go.mongodb.org/mongo-driver/v2/mongo/options"
	"go.mongodb.org/mongo-driver/v2/mongo/readpref"

	"authcenter/models"
	"authcenter/repository"
)

// maxLag is the least that the driver accepts. A secondary further behind is not read.
const maxLag = 90 * time.Second

// lagging is a collection as searches and reports read it.
func (db *database) lagging(name string) *mongo.Collection {
	if !db.secondaryReads {
		return db.Collection(name)
	}
	return db.Collection(name, options.Collection().SetReadPreference(readpref.SecondaryPreferred(readpref.WithMaxStaleness(maxLag))))
}

// reading is where a list, a count or a walk goes.
func (c collection[T, P]) reading(ctx context.Context) *mongo.Collection {
	if repository.IsReport(ctx) {
		return c.lagging
	}
	return c.docs
}

// searchedOnSecondaries leaves the costly part of a search to a secondary.
type searchedOnSecondaries struct{ documents }

func (d searchedOnSecondaries) List(ctx context.Context, tenant models.ID, filter repository.DocumentFilter, query repository.ListQuery) (repository.Page[models.Document], error) {
	if len(filter.Terms) == 0 {
		return d.documents.List(ctx, tenant, filter, query)
	}
	secondary := d.documents
	secondary.docs = d.lagging
	page, err := secondary.List(ctx, tenant, filter, query)
	if err != nil || len(page.Items) == 0 {
		return page, err
	}
	// Who may see a document is a decision, so the primary has the last word on the page.
	var ids []models.ID
	for _, doc := range page.Items {
		ids = append(ids, doc.ID)
	}
	filter.IDs = repository.Only(ids...)
	page.Items, err = d.findIn(ctx, d.docs, matching(tenant, filter), options.Find().SetProjection(headOnly).SetHint("_id_"))
	page.Total -= int64(len(ids) - len(page.Items))
	slices.SortFunc(page.Items, func(a, b *models.Document) int { return slices.Index(ids, a.ID) - slices.Index(ids, b.ID) })
	return page, err
}
