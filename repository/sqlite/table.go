package sqlite

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/repository"
)

// table implements repository.Entities, and the queries that entities build on.
type table[T any, P models.Entity[T]] struct {
	db                   *database
	spec                 *spec[T]
	insertSQL, updateSQL string
}

func open[T any, P models.Entity[T]](db *database, s *spec[T]) table[T, P] {
	columns := slices.Concat([]string{"tenant_id", "created_at", "rev", "unlogged", "doc"}, s.columns)
	t := table[T, P]{
		db: db, spec: s,
		insertSQL: fmt.Sprintf("INSERT INTO %s (%s, id) VALUES (%s)", s.Name, strings.Join(columns, ", "), placeholders(len(columns)+1)),
		// An unmarked write keeps a mark that is still waiting to be logged.
		updateSQL: strings.Replace(fmt.Sprintf("UPDATE %s SET %s = ? WHERE id = ?", s.Name, strings.Join(columns, " = ?, ")),
			"unlogged = ?", "unlogged = coalesce(?, unlogged)", 1),
	}
	db.opened.Store(s.Name, t)
	return t
}

func (t table[T, P]) layout() layout { return t.spec.layout }

// replaceSQL is insertSQL for a row that may exist, expired or not.
func (t table[T, P]) replaceSQL() string {
	return "REPLACE" + strings.TrimPrefix(t.insertSQL, "INSERT")
}

// marking says whether a write to a watched table is one that instances must hear of.
type marking bool

const (
	announced marking = true
	quiet     marking = false
)

// in matches a tenant's unexpired documents.
func (t table[T, P]) in(tenant models.ID) clause {
	match := where("tenant_id = ?", tenant)
	if t.spec.Expiring {
		// The plus keeps the planner off the expiry index, which nearly every row matches.
		return match.and("+expires_at > ?", t.db.clock.Now().UnixMilli())
	}
	return match
}

func (t table[T, P]) byID(tenant, id models.ID) clause { return t.in(tenant).and("id = ?", id) }

func (t table[T, P]) Create(ctx context.Context, doc *T) error {
	return t.db.write(ctx, func(ctx context.Context, tx runner) error { return t.save(ctx, tx, t.insertSQL, doc, announced) })
}

func (t table[T, P]) Get(ctx context.Context, tenant, id models.ID) (*T, error) {
	return t.findOne(ctx, t.byID(tenant, id))
}

// All reads every document of a tenant. Only entities that are few offer it.
func (t table[T, P]) All(ctx context.Context, tenant models.ID) ([]*T, error) {
	return t.find(ctx, t.in(tenant))
}

func (t table[T, P]) Update(ctx context.Context, tenant, id models.ID, change func(*T) error) (*T, error) {
	return t.first(t.modify(ctx, t.byID(tenant, id), "", announced, change))
}

func (t table[T, P]) Delete(ctx context.Context, tenant, id models.ID) error {
	match := t.byID(tenant, id)
	deleted, err := t.db.exec(ctx, "DELETE FROM "+t.spec.Name+" WHERE "+match.sql, match.args...)
	if err == nil && deleted == 0 {
		return repository.Missing(t.spec.Noun)
	}
	return err
}

// save stamps a document and writes it with insertSQL or updateSQL.
func (t table[T, P]) save(ctx context.Context, tx runner, statement string, doc *T, mark marking) error {
	if err := repository.Stamp(P(doc), t.db.clock.Now()); err != nil {
		return err
	}
	return t.put(ctx, tx, statement, doc, mark)
}

var duplicateColumn = regexp.MustCompile(`UNIQUE constraint failed: .*\.(\w+)`)

// put writes a document that is already stamped.
func (t table[T, P]) put(ctx context.Context, tx runner, statement string, doc *T, mark marking) error {
	encoded, err := json.Marshal(doc)
	if err != nil {
		return err
	}
	var unlogged any
	if t.spec.Watched && mark == announced {
		unlogged = 1
	}
	meta := P(doc).Base()
	args := []any{meta.TenantID, meta.CreatedAt.UnixMilli(), meta.Rev, unlogged, string(encoded)}
	args = append(args, t.spec.values(doc)...)
	if _, err = tx.ExecContext(ctx, statement, append(args, meta.ID)...); err != nil {
		if match := duplicateColumn.FindStringSubmatch(err.Error()); match != nil {
			return repository.Taken(t.spec.Noun, match[1])
		}
	}
	return outage(err)
}

// load reads the matches; tail is an ORDER BY or LIMIT. The result is never nil.
func (t table[T, P]) load(ctx context.Context, on runner, match clause, tail string) ([]*T, error) {
	docs := []*T{}
	err := t.db.each(ctx, on, "SELECT doc FROM "+t.spec.Name+" WHERE "+match.sql+" "+tail, match.args, func(rows *sql.Rows) error {
		var encoded sql.RawBytes
		if err := rows.Scan(&encoded); err != nil {
			return err
		}
		docs = append(docs, new(T))
		return json.Unmarshal(encoded, docs[len(docs)-1])
	})
	return docs, err
}

func (t table[T, P]) find(ctx context.Context, match clause) ([]*T, error) {
	return t.load(ctx, t.db.reader, match, "")
}

// findOne must be given a match that an index answers: it cannot be interrupted.
func (t table[T, P]) findOne(ctx context.Context, match clause) (*T, error) {
	return t.first(t.load(ctx, t.db.lookUps, match, "LIMIT 1"))
}

func (t table[T, P]) first(docs []*T, err error) (*T, error) {
	if err != nil {
		return nil, err
	}
	if len(docs) == 0 {
		return nil, repository.Missing(t.spec.Noun)
	}
	return docs[0], nil
}

func (t table[T, P]) exists(ctx context.Context, match clause) (bool, error) {
	found, err := t.db.number(ctx, t.db.reader, "SELECT EXISTS (SELECT 1 FROM "+t.spec.Name+" WHERE "+match.sql+")", match.args...)
	return found == 1, err
}

func (t table[T, P]) Select(ctx context.Context, tenant models.ID, by repository.Filter, query repository.ListQuery, sorts repository.Sorts) (repository.Page[T], error) {
	equal, err := by.Conditions(t.spec.Schema)
	if err != nil {
		return repository.Page[T]{}, err
	}
	match := during(t.in(tenant), by.Period)
	for _, field := range slices.Sorted(maps.Keys(equal)) {
		match = match.and(field+" = ?", equal[field])
	}
	return t.list(ctx, match, query, sorts, "search")
}

// list returns one page of the matches, looking for the query's text in the searched expression.
func (t table[T, P]) list(ctx context.Context, match clause, query repository.ListQuery, sorts repository.Sorts, searched string) (repository.Page[T], error) {
	match = narrow(match, "instr("+searched+", ?) > 0", models.Fold(query.Q))
	items, err := t.pageOf(ctx, match, query, sorts)
	page := repository.Page[T]{Items: items, Total: int64(len(items))}
	// A first page that is not full has counted the matches already.
	if err == nil && (query.Page > 1 || len(items) == query.PageSize) {
		page.Total, err = t.db.number(ctx, t.db.reader, "SELECT count(*) FROM "+t.spec.Name+" WHERE "+match.sql, match.args...)
	}
	return page, err
}

func (t table[T, P]) pageOf(ctx context.Context, match clause, query repository.ListQuery, sorts repository.Sorts) ([]*T, error) {
	column, descending, err := sorts.Resolve(query.Sort)
	if err != nil {
		return nil, err
	}
	direction := "ASC"
	if descending {
		direction = "DESC"
	}
	return t.load(ctx, t.db.reader, match, fmt.Sprintf("ORDER BY %s %s, id %[2]s LIMIT %d OFFSET %d", column, direction, query.PageSize, query.Offset()))
}

// modify changes the matches in one transaction and returns them as written.
func (t table[T, P]) modify(ctx context.Context, match clause, tail string, mark marking, change func(*T) error) (docs []*T, err error) {
	err = t.db.write(ctx, func(ctx context.Context, tx runner) error {
		if docs, err = t.load(ctx, tx, match, tail); err != nil {
			return err
		}
		for _, doc := range docs {
			if err := change(doc); err != nil {
				return err
			}
			if err := t.save(ctx, tx, t.updateSQL, doc, mark); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return docs, nil
}

// modifyAll changes every match, a batch to a transaction, and passes each written batch to done.
func (t table[T, P]) modifyAll(ctx context.Context, match clause, mark marking, change func(*T), done func([]*T)) error {
	// Found on a reader, so that the search does not hold the write lock.
	var ids []any
	err := t.db.each(ctx, t.db.reader, "SELECT id FROM "+t.spec.Name+" WHERE "+match.sql, match.args, func(rows *sql.Rows) error {
		var id string
		err := rows.Scan(&id)
		ids = append(ids, id)
		return err
	})
	if err != nil {
		return err
	}
	for batch := range slices.Chunk(ids, batchSize) {
		docs, err := t.modify(ctx, where("id IN ("+placeholders(len(batch))+")", batch...).and("+("+match.sql+")", match.args...), "", mark, func(doc *T) error {
			change(doc)
			return nil
		})
		if err != nil {
			return err
		}
		if done != nil {
			done(docs)
		}
	}
	return nil
}
