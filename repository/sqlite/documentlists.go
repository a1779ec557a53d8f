package sqlite

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/repository"
)

// eachValue is the list that a jsonList argument holds.
const eachValue = "(SELECT value FROM json_each(?))"

// within adds the condition that a column is in a set.
func within[V comparable](c clause, column string, set repository.Set[V]) clause {
	switch {
	case set.Everything():
		return c
	case set.Only && len(set.Values) == 1:
		return c.and(column+" = ?", set.Values[0])
	case set.Only:
		return c.and(column+" IN "+eachValue, jsonList(set.Values))
	}
	return c.and(column+" NOT IN "+eachValue, jsonList(set.Values))
}

func selected(c clause, s repository.Selection) clause {
	c = within(within(c, "status", s.Statuses), "category_id", s.Categories)
	return within(within(c, "author_id", s.Authors), "department", s.Departments)
}

// either joins conditions as a balanced tree, since SQLite limits the depth of an expression.
func either(choices []clause) clause {
	switch len(choices) {
	case 0:
		return where("false")
	case 1:
		return choices[0]
	}
	left, right := either(choices[:len(choices)/2]), either(choices[len(choices)/2:])
	return where("("+left.sql+" OR "+right.sql+")", slices.Concat(left.args, right.args)...)
}

// matching is the whole filter but its tag and its terms.
func matching(tenant models.ID, filter repository.DocumentFilter) clause {
	var choices []clause
	for _, selection := range filter.Visible {
		choices = append(choices, selected(where("true"), selection))
	}
	visible := either(choices)
	inTenant := "tenant_id = ?"
	if filter.IDs.Only {
		// The plus makes the planner start from the ids.
		inTenant = "+tenant_id = ?"
	}
	match := within(selected(where(inTenant, tenant), filter.Selection), "id", filter.IDs).and(visible.sql, visible.args...)
	if revised := revisedIn(tenant); filter.Revised {
		match = match.and(revised.sql, revised.args...)
	}
	if filter.InReview {
		return match.and("in_review")
	}
	return match
}

// listed gives the table that a list is read from, and its condition there.
func listed(tenant models.ID, filter repository.DocumentFilter) (string, clause) {
	switch match := matching(tenant, filter); {
	case filter.TagID != "":
		return "document_tags", match.and("tag_id = ?", filter.TagID)
	case filter.InReview:
		return "knowledge_documents INDEXED BY knowledge_documents__in_review", match
	default:
		return "knowledge_documents", match
	}
}

func (d documents) Count(ctx context.Context, tenant models.ID, filter repository.DocumentFilter) (total int64, err error) {
	// Counted apart, each selection is a range of an index. A tag's rows are best read once.
	parts := slices.Collect(slices.Chunk(filter.Visible, 1))
	if filter.TagID != "" {
		parts = []repository.Visibility{filter.Visible}
	}
	for _, filter.Visible = range parts {
		from, match := listed(tenant, filter)
		count, err := d.db.number(ctx, d.db.reader, "SELECT count(*) FROM "+from+" WHERE "+match.sql, match.args...)
		if err != nil {
			return 0, err
		}
		total += count
	}
	return total, nil
}

func (d documents) List(ctx context.Context, tenant models.ID, filter repository.DocumentFilter, query repository.ListQuery) (repository.Page[models.Document], error) {
	page := repository.Page[models.Document]{Items: []*models.Document{}}
	key, descending, err := repository.DocumentSorts.Resolve(query.Sort)
	if err != nil || len(filter.Visible) == 0 {
		return page, err
	}
	direction := "ASC"
	if descending {
		direction = "DESC"
	}
	window := fmt.Sprintf("%s, id %[1]s LIMIT %d OFFSET %d", direction, query.PageSize, query.Offset())
	var ids []models.ID
	if len(filter.Terms) > 0 {
		order := where(key)
		if query.Sort == "" {
			order = rank(filter)
		}
		ids, page.Total, err = d.search(ctx, tenant, filter, order, window)
	} else if page.Total, err = d.Count(ctx, tenant, filter); err == nil && page.Total > query.Offset() {
		from, match := listed(tenant, filter)
		if from == d.spec.Name && page.Total > repository.FewDocuments {
			from += " INDEXED BY knowledge_documents__" + strings.ReplaceAll(documentOrders[key], ", ", "__")
		} else if filter.TagID == "" {
			// The plus keeps the planner off the index of the order.
			key = "+" + key
		}
		ids, err = column[models.ID](ctx, d.db, "SELECT id FROM "+from+" WHERE "+match.sql+" ORDER BY "+key+" "+window, match.args...)
	}
	if err != nil || len(ids) == 0 {
		return page, err
	}
	// Filtered again, since a document may have been withdrawn between the two reads.
	filter.IDs = repository.Only(ids...)
	page.Items, err = d.find(ctx, matching(tenant, filter))
	slices.SortFunc(page.Items, func(a, b *models.Document) int { return slices.Index(ids, a.ID) - slices.Index(ids, b.ID) })
	return page, err
}

func (d documents) Buckets(ctx context.Context, tenant models.ID, visible repository.Visibility, by repository.Grouping) (groups []repository.Bucket, err error) {
	keys, results := "status", "status"
	for i, column := range []string{"category_id", "author_id", "department"} {
		if []bool{by.Category, by.Author, by.Department}[i] {
			keys, results = keys+", "+column, results+", "+column
		} else {
			results += ", ''"
		}
	}
	match := matching(tenant, repository.DocumentFilter{Visible: visible})
	query := "SELECT " + results + ", count(*) FROM knowledge_documents WHERE " + match.sql + " GROUP BY " + keys
	err = d.db.each(ctx, d.db.reader, query, match.args, func(rows *sql.Rows) error {
		var group repository.Bucket
		err := rows.Scan(&group.Status, &group.Category, &group.Author, &group.Department, &group.Count)
		groups = append(groups, group)
		return err
	})
	return groups, err
}
