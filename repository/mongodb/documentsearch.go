package mongodb

import (
	"context"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.mongodb.org/mongo-driver/v2/bson"
	"go.mongodb.org/mongo-driver/v2/mongo/options"

	"authcenter/models"
	"authcenter/repository"
)

// search asks the text index for the rarest group of terms only, and checks the
// others on what it returns: $text reads every document that has any of its
// terms, so one common word would slow the whole query.
func (d documents) search(ctx context.Context, tenant models.ID, filter repository.DocumentFilter, query repository.ListQuery, order bson.D) (repository.Page[models.Document], error) {
	page := repository.Page[models.Document]{Items: []*models.Document{}}
	groups, err := d.rarestFirst(ctx, tenant, filter)
	if err != nil {
		return page, err
	}
	pipeline := bson.A{bson.M{"$match": bson.M{"tenant_id": tenant, "$text": bson.M{"$search": strings.Join(groups[0], " ")}}}}
	// $nor keeps the planner from looking for other indexes, which $text forbids under $or.
	conditions := bson.A{bson.M{"$nor": bson.A{bson.M{"$nor": bson.A{matching(tenant, filter)}}}}}
	for _, group := range groups[1:] {
		conditions = append(conditions, bson.M{"search.all": anyOf(group)})
	}
	var key any = "$" + order[0].Key
	if query.Sort == "" {
		key = rank(filter)
	}
	// Documents compare field by field, so this one must keep its order.
	entry := bson.D{{Key: "key", Value: key}, {Key: "id", Value: "$_id"}}
	pipeline = append(pipeline, bson.M{"$match": bson.M{"$and": conditions}}, bson.M{"$group": bson.M{
		"_id": nil, "total": bson.M{"$sum": 1},
		"best": bson.M{pick(order[0].Value): bson.M{"n": query.Offset() + int64(query.PageSize), "input": entry}},
	}}, bson.M{"$project": bson.M{"total": 1, "ids": bson.M{"$slice": bson.A{"$best.id", query.Offset(), query.PageSize}}}})
	ctx, cancel := d.db.bound(ctx)
	defer cancel()
	cursor, err := d.docs.Aggregate(ctx, pipeline)
	results, err := drain[struct {
		Total int64
		IDs   []models.ID
	}](ctx, cursor, err)
	if err != nil || len(results) == 0 {
		return page, err
	}
	ids := results[0].IDs
	page.Total, filter.IDs = results[0].Total, repository.Only(ids...)
	page.Items, err = d.find(ctx, matching(tenant, filter), options.Find().SetProjection(headOnly).SetHint("_id_"))
	slices.SortFunc(page.Items, func(a, b *models.Document) int { return slices.Index(ids, a.ID) - slices.Index(ids, b.ID) })
	return page, err
}

// pick is the accumulator that keeps the first values in a direction, in order.
func pick(direction any) string {
	if direction == 1 {
		return "$minN"
	}
	return "$maxN"
}

func anyOf(terms []string) bson.Regex {
	quoted := make([]string, len(terms))
	for i, term := range terms {
		quoted[i] = regexp.QuoteMeta(term)
	}
	return bson.Regex{Pattern: " (?:" + strings.Join(quoted, "|") + ") "}
}

// lists is the expression that says whether one of a document's lists has a term.
func lists(list, term string) bson.M {
	return bson.M{"$gte": bson.A{bson.M{"$indexOfBytes": bson.A{"$search." + list, " " + term + " "}}, 0}}
}

func rank(filter repository.DocumentFilter) bson.M {
	var weights bson.A
	for _, term := range filter.DistinctTerms() {
		var otherwise any = repository.ContentWeight
		if !filter.Requires(term) {
			otherwise = bson.M{"$cond": bson.A{lists("all", term), repository.ContentWeight, 0}}
		}
		weights = append(weights, bson.M{"$switch": bson.M{"default": otherwise, "branches": bson.A{
			bson.M{"case": lists("title", term), "then": repository.TitleWeight},
			bson.M{"case": lists("summary", term), "then": repository.SummaryWeight},
			bson.M{"case": lists("frequent", term), "then": repository.FrequentWeight},
		}}})
	}
	return bson.M{"$add": weights}
}

func (d documents) rarestFirst(ctx context.Context, tenant models.ID, filter repository.DocumentFilter) ([][]string, error) {
	if len(filter.Terms) == 1 {
		return filter.Terms, nil
	}
	counts, err := d.SampleTerms(ctx, tenant, filter.DistinctTerms())
	size := func(group []string) (sum int) {
		for _, term := range group {
			sum += counts[term] + 1
		}
		return sum
	}
	return slices.SortedStableFunc(slices.Values(filter.Terms), func(a, b []string) int { return size(a) - size(b) }), err
}

func (d documents) SampleTerms(ctx context.Context, tenant models.ID, terms []string) (map[string]int, error) {
	sums := bson.M{"_id": 0}
	for i, term := range terms {
		sums[strconv.Itoa(i)] = bson.M{"$sum": bson.M{"$toInt": lists("all", term)}}
	}
	ctx, cancel := d.db.bound(ctx)
	defer cancel()
	cursor, err := d.docs.Aggregate(ctx, bson.A{
		bson.M{"$match": bson.M{"tenant_id": tenant}}, bson.M{"$sort": bson.M{"created_at": -1}}, bson.M{"$limit": repository.TermSample}, bson.M{"$group": sums},
	}, options.Aggregate().SetHint(byCreation.keys))
	results, err := drain[map[string]int](ctx, cursor, err)
	counts := map[string]int{}
	for _, result := range results {
		for i, term := range terms {
			counts[term] = result[strconv.Itoa(i)]
		}
	}
	return counts, err
}
