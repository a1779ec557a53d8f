package mongodb

import (
	"context"
	"slices"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

// within is the condition that a field is in a set, or none if the set holds everything.
func within[V comparable](field string, set repository.Set[V]) bson.A {
	switch {
	case set.Everything():
		return nil
	case set.Only:
		return bson.A{bson.M{field: bson.M{"$in": set.Values}}}
	}
	return bson.A{bson.M{field: bson.M{"$nin": set.Values}}}
}

func selected(s repository.Selection) bson.A {
	return slices.Concat(
		within("status", s.Statuses), within("category.id", s.Categories),
		within("author.id", s.Authors), within("author.department", s.Departments))
}

// matching is the whole filter but its terms.
func matching(tenant models.ID, filter repository.DocumentFilter) bson.M {
	all := slices.Concat(selected(filter.Selection), within("_id", filter.IDs))
	// With nothing visible, this empty set is the only choice.
	choices := within("_id", repository.Only[models.ID]())
	if len(filter.Visible) > 0 {
		choices = nil
	}
	for _, selection := range filter.Visible {
		choices = append(choices, bson.M{"$and": append(selected(selection), bson.M{})})
	}
	match := bson.M{"tenant_id": tenant, "$and": append(all, bson.M{"$or": choices})}
	narrow(match, "tags.id", filter.TagID)
	if filter.InReview {
		match["in_review"] = true
	}
	if filter.Revised {
		match["revision.editor.id"] = bson.M{"$exists": true}
	}
	return match
}

// narrowestIndex is the index to count one visible selection by. The planner
// tries each only for its first hundred results, which says little of a count.
func narrowestIndex(filter repository.DocumentFilter, visible repository.Selection) any {
	switch {
	case filter.IDs.Only:
		return "_id_"
	case filter.InReview:
		return documentsInReview.keys
	case filter.Revised:
		return documentsRevised.keys
	case filter.TagID != "":
		return documentsByTag.keys
	case filter.Authors.Only || visible.Authors.Only:
		return documentsByAuthor.keys
	case filter.Categories.Only:
		return documentsByCategory.keys
	}
	return documentsByStatus.keys
}

// separateCounts is the most selections that are counted one by one, each from an index alone.
const separateCounts = 32

func (d documents) Count(ctx context.Context, tenant models.ID, filter repository.DocumentFilter) (total int64, err error) {
	if len(filter.Visible) > separateCounts {
		return d.countWhere(ctx, matching(tenant, filter))
	}
	for _, selection := range filter.Visible {
		part := filter
		part.Visible = repository.Visibility{selection}
		count, err := d.countWhere(ctx, matching(tenant, part), options.Count().SetHint(narrowestIndex(filter, selection)))
		if err != nil {
			return 0, err
		}
		total += count
	}
	return total, nil
}

func documentOrder(requested string) (bson.D, error) {
	field, descending, err := repository.DocumentSorts.Resolve(requested)
	if field == "view_count" {
		field = "stats.view_count"
	}
	direction := 1
	if descending {
		direction = -1
	}
	return bson.D{{Key: field, Value: direction}, {Key: "_id", Value: direction}}, err
}

func (d documents) List(ctx context.Context, tenant models.ID, filter repository.DocumentFilter, query repository.ListQuery) (repository.Page[models.Document], error) {
	page := repository.Page[models.Document]{Items: []*models.Document{}}
	order, err := documentOrder(query.Sort)
	if err != nil || len(filter.Visible) == 0 {
		return page, err
	}
	if len(filter.Terms) > 0 {
		return d.search(ctx, tenant, filter, query, order)
	}
	if page.Total, err = d.Count(ctx, tenant, filter); err != nil || page.Total <= query.Offset() {
		return page, err
	}
	opts := options.Find().SetProjection(headOnly).SetSort(order).SetSkip(query.Offset()).SetLimit(int64(query.PageSize))
	if page.Total > repository.FewDocuments {
		opts.SetHint(inTenant(order[0].Key, "_id").keys)
	}
	page.Items, err = d.find(ctx, matching(tenant, filter), opts)
	return page, err
}

func (d documents) Buckets(ctx context.Context, tenant models.ID, visible repository.Visibility, by repository.Grouping) ([]repository.Bucket, error) {
	key := bson.M{"status": "$status"}
	if by.Category {
		key["category"] = "$category.id"
	}
	if by.Author {
		key["author"] = "$author.id"
	}
	if by.Department {
		key["department"] = "$author.department"
	}
	ctx, cancel := d.db.bound(ctx)
	defer cancel()
	cursor, err := d.docs.Aggregate(ctx, bson.A{
		bson.M{"$match": matching(tenant, repository.DocumentFilter{Visible: visible})},
		bson.M{"$group": bson.M{"_id": key, "count": bson.M{"$sum": 1}}},
		bson.M{"$replaceWith": bson.M{"$mergeObjects": bson.A{"$_id", bson.M{"count": "$count"}}}},
	}, options.Aggregate().SetHint(documentsByStatus.keys))
	return drain[repository.Bucket](ctx, cursor, err)
}
