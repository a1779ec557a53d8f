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

// search reads the matches once, for both their number and one window of their ids in the order of key.
func (d documents) search(ctx context.Context, tenant models.ID, filter repository.DocumentFilter, key clause, window string) (ids []models.ID, total int64, err error) {
	groups := make([]string, len(filter.Terms))
	for i, group := range filter.Terms {
		groups[i] = anyOf(group...)
	}
	match := narrow(matching(tenant, filter), "instr(tag_ids, ?)", filter.TagID).and("document_terms MATCH ?", strings.Join(groups, " AND "))
	// CROSS JOIN makes the planner start from the terms.
	query := `WITH hits AS MATERIALIZED (
			SELECT id, ` + key.sql + ` AS key FROM document_terms CROSS JOIN knowledge_documents ON number = document_terms.rowid WHERE ` + match.sql + `)
		SELECT '', count(*) FROM hits UNION ALL SELECT * FROM (SELECT id, 0 FROM hits ORDER BY key ` + window + `)`
	err = d.db.each(ctx, d.db.reader, query, slices.Concat(key.args, match.args), func(rows *sql.Rows) error {
		var id models.ID
		var count int64
		err := rows.Scan(&id, &count)
		if total += count; id != "" {
			ids = append(ids, id)
		}
		return err
	})
	return ids, total, err
}

// anyOf quotes each term, so that none is read as an operator.
func anyOf(terms ...string) string {
	quoted := make([]string, len(terms))
	for i, term := range terms {
		quoted[i] = `"` + strings.ReplaceAll(term, `"`, `""`) + `"`
	}
	return "(" + strings.Join(quoted, " OR ") + ")"
}

// hasTerm is the condition that a document has a term; its argument comes from anyOf.
const hasTerm = "+number IN (SELECT rowid FROM document_terms WHERE document_terms MATCH ?)"

func rank(filter repository.DocumentFilter) clause {
	sum := where("0")
	for _, term := range filter.DistinctTerms() {
		padded := " " + term + " "
		elsewhere, args := "true", []any{padded, padded, padded}
		if !filter.Requires(term) {
			elsewhere, args = hasTerm, append(args, anyOf(term))
		}
		sum.sql += fmt.Sprintf(" + CASE WHEN instr(title_terms, ?) THEN %d WHEN instr(summary_terms, ?) THEN %d WHEN instr(frequent_terms, ?) THEN %d WHEN %s THEN %d ELSE 0 END",
			repository.TitleWeight, repository.SummaryWeight, repository.FrequentWeight, elsewhere, repository.ContentWeight)
		sum.args = append(sum.args, args...)
	}
	return sum
}

func (d documents) SampleTerms(ctx context.Context, tenant models.ID, terms []string) (map[string]int, error) {
	const query = `WITH sample AS MATERIALIZED (SELECT number FROM knowledge_documents WHERE tenant_id = ? ORDER BY created_at DESC LIMIT ?)
		SELECT count(*) FROM document_terms WHERE document_terms MATCH ? AND rowid >= (SELECT min(number) FROM sample) AND +rowid IN sample`
	counts := map[string]int{}
	for _, term := range terms {
		count, err := d.db.number(ctx, d.db.reader, query, tenant, repository.TermSample, anyOf(term))
		if err != nil {
			return nil, err
		}
		counts[term] = int(count)
	}
	return counts, nil
}
