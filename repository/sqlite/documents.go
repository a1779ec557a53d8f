package sqlite

import (
	"context"
	"database/sql"
	"encoding/json"
	"slices"

	"authcenter/models"
	"authcenter/repository"
)

// documents embeds the table of heads.
type documents struct {
	table[models.Document, *models.Document]
	texts table[documentText, *documentText]
}

func (d documents) Create(ctx context.Context, doc *models.Document) error {
	return d.CreateAll(ctx, []*models.Document{doc})
}

func (d documents) CreateAll(ctx context.Context, docs []*models.Document) error {
	return d.db.write(ctx, func(ctx context.Context, tx runner) error {
		for _, doc := range docs {
			if err := d.saveWhole(ctx, tx, d.insertSQL, d.texts.insertSQL, doc); err != nil {
				return err
			}
		}
		return nil
	})
}

func (d documents) Get(ctx context.Context, tenant, id models.ID) (*models.Document, error) {
	return d.loadWhole(ctx, d.db.reader, tenant, id)
}

func (d documents) Head(ctx context.Context, tenant, id models.ID) (*models.Document, error) {
	return d.table.Get(ctx, tenant, id)
}

func (d documents) Update(ctx context.Context, tenant, id models.ID, change func(*models.Document) error) (doc *models.Document, err error) {
	err = d.db.write(ctx, func(ctx context.Context, tx runner) error {
		if doc, err = d.loadWhole(ctx, tx, tenant, id); err != nil {
			return err
		}
		if err := change(doc); err != nil {
			return err
		}
		return d.saveWhole(ctx, tx, d.updateSQL, d.texts.updateSQL, doc)
	})
	if err != nil {
		return nil, err
	}
	return doc, nil
}

func (d documents) loadWhole(ctx context.Context, on runner, tenant, id models.ID) (*models.Document, error) {
	const query = "SELECT d.doc, t.doc FROM knowledge_documents d JOIN knowledge_texts t USING (id) WHERE d.id = ? AND d.tenant_id = ?"
	var found []*models.Document
	err := d.db.each(ctx, on, query, []any{id, tenant}, func(rows *sql.Rows) error {
		var encodedHead, encodedText sql.RawBytes
		if err := rows.Scan(&encodedHead, &encodedText); err != nil {
			return err
		}
		doc := new(models.Document)
		if err := json.Unmarshal(encodedHead, doc); err != nil {
			return err
		}
		found = append(found, doc)
		return joinDocument(doc, encodedText)
	})
	return d.first(found, err)
}

func (d documents) saveWhole(ctx context.Context, tx runner, headSQL, textSQL string, doc *models.Document) error {
	if err := repository.Stamp(doc, d.db.clock.Now()); err != nil {
		return err
	}
	head, text := splitDocument(doc)
	if err := d.put(ctx, tx, headSQL, head, quiet); err != nil {
		return err
	}
	return d.texts.put(ctx, tx, textSQL, text, quiet)
}

// revisedIn is the documents of a tenant that have a revision: few enough to look through.
func revisedIn(tenant models.ID) clause {
	return where("number IN (SELECT number FROM knowledge_documents INDEXED BY knowledge_documents__revised WHERE tenant_id = ? AND revised)", tenant)
}

func (d documents) CountFiled(ctx context.Context, tenant models.ID, categories []models.ID) (int64, error) {
	ids := jsonList(categories)
	// Revisions first, as publishing moves their category into the document.
	moving, err := d.countWhere(ctx, revisedIn(tenant).and("category_id NOT IN "+eachValue+" AND doc ->> '$.revision.category.id' IN "+eachValue, ids, ids))
	if err != nil {
		return 0, err
	}
	filed, err := d.countWhere(ctx, d.in(tenant).and("category_id IN "+eachValue, ids))
	return filed + moving, err
}

func (d documents) AddUse(ctx context.Context, tenant, id models.ID, views, shares int64) error {
	return d.adjust(ctx, tenant, id, func(doc *models.Document) {
		doc.Stats.ViewCount += views
		doc.Stats.ShareCount += shares
	})
}

func (d documents) SetFeedback(ctx context.Context, tenant, id models.ID, comments, likes int64) error {
	return d.adjust(ctx, tenant, id, func(doc *models.Document) { doc.Stats.CommentCount, doc.Stats.LikeCount = comments, likes })
}

func (d documents) CopyTag(ctx context.Context, tenant, id models.ID, ref models.TagRef) error {
	tagged := where("number IN (SELECT number FROM document_tags WHERE tag_id = ? AND tenant_id = ?)", id, tenant)
	return d.recopy(ctx, tenant, id, func(doc *models.Document) bool { return doc.CopyTag(id, ref) }, tagged)
}

func (d documents) CopyCategory(ctx context.Context, tenant, id models.ID, ref models.CategoryRef) error {
	return d.recopy(ctx, tenant, id, func(doc *models.Document) bool { return doc.CopyCategory(id, ref) }, d.in(tenant).and("category_id = ?", id))
}

func (d documents) CopyPerson(ctx context.Context, tenant models.ID, person models.Person) error {
	return d.recopy(ctx, tenant, person.ID, func(doc *models.Document) bool { return doc.CopyPerson(person) },
		d.in(tenant).and("editor_id = ?", person.ID), d.in(tenant).and("author_id = ?", person.ID))
}

// copyBatch is small, so that a request's write never waits long behind the sync job.
const copyBatch = 100

// recopy applies change to the revised documents that mention a source, and then to the matches.
func (d documents) recopy(ctx context.Context, tenant, source models.ID, change func(*models.Document) bool, matches ...clause) error {
	for _, match := range slices.Insert(matches, 0, revisedIn(tenant).and("instr(doc, ?)", source)) {
		numbers, err := column[int64](ctx, d.db, "SELECT number FROM knowledge_documents WHERE "+match.sql, match.args...)
		if err != nil {
			return err
		}
		for batch := range slices.Chunk(numbers, copyBatch) {
			// A number can pass to another tenant's new document meanwhile.
			rows := where("+tenant_id = ? AND number IN "+eachValue, tenant, jsonList(batch))
			if err := d.db.write(ctx, func(ctx context.Context, tx runner) error { return d.recopyRows(ctx, tx, rows, change) }); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d documents) recopyRows(ctx context.Context, tx runner, rows clause, change func(*models.Document) bool) error {
	heads, err := d.load(ctx, tx, rows, "")
	if err != nil {
		return err
	}
	for _, head := range heads {
		columns := d.spec.values(head)
		if !change(head) {
			continue
		}
		if err := repository.Stamp(head, d.db.clock.Now()); err != nil {
			return err
		}
		if slices.Equal(columns, d.spec.values(head)) {
			err = d.putBody(ctx, tx, head)
		} else {
			err = d.put(ctx, tx, d.updateSQL, head, quiet)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// putBody leaves the columns alone: SQLite rewrites the indexes of all that a statement names.
func (d documents) putBody(ctx context.Context, tx runner, head *models.Document) error {
	encoded, err := json.Marshal(head)
	if err != nil {
		return err
	}
	_, err = tx.ExecContext(ctx, "UPDATE knowledge_documents SET doc = ?, rev = ? WHERE id = ?", string(encoded), head.Rev, head.ID)
	return outage(err)
}
