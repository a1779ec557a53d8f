package sqlite

import (
	"encoding/json"
	"fmt"

	"authcenter/models"
	"authcenter/repository"
)

// A document is two rows, written together: its head in knowledge_documents and
// its long texts in knowledge_texts, so that lists, counts and copies never touch those.

const (
	// listedColumns are what lists filter and sort by. document_tags repeats them
	// for each tag, so that a tag's list is read from one place, in its usual order.
	listedColumns = "tenant_id, id, status, category_id, author_id, department, in_review, created_at, edited_at, title_key, view_count"
	copyTags      = `INSERT INTO document_tags SELECT tag.value, d.number, d.tenant_id, d.id, status, category_id, author_id, department, in_review,
		created_at, edited_at, title_key, view_count FROM knowledge_documents d, json_each(d.tag_ids) tag WHERE d.number = new.number;`
	dropTags = `DELETE FROM document_tags WHERE tag_id IN (SELECT value FROM json_each(old.tag_ids)) AND created_at = old.created_at AND id = old.id;`
)

// documentOrders are the indexes of the orders of a list, by column.
var documentOrders = map[string]string{
	"created_at": byCreation + ", status, category_id, author_id, department",
	"edited_at":  "tenant_id, edited_at, id", "title_key": "tenant_id, title_key, id", "view_count": "tenant_id, view_count, id",
}

var documentSpec = extended(repository.DocumentCollection, own[models.Document]{
	numbered: true,
	columns: []string{
		"status", "category_id", "author_id", "department", "in_review", "title_terms", "summary_terms", "frequent_terms",
		"view_count", "editor_id", "revised", "tag_ids",
	},
	values: func(d *models.Document) []any {
		return []any{
			d.Status, d.Category.ID, d.Author.ID, d.Author.Department, d.InReview, d.Search.Title, d.Search.Summary, d.Search.Frequent,
			d.Stats.ViewCount, d.Editor.ID, d.Revision != nil, jsonList(d.TagIDs()),
		}
	},
	indexes: []string{
		// Each of these three holds all that visibility depends on, so that a count reads no row.
		"tenant_id, status, category_id, author_id, department",
		"tenant_id, category_id, status, author_id, department",
		"tenant_id, author_id, status, category_id, department",
		documentOrders["created_at"], documentOrders["view_count"],
		"tenant_id, editor_id",
	},
	extra: []string{
		`CREATE INDEX IF NOT EXISTS knowledge_documents__revised ON knowledge_documents (tenant_id) WHERE revised`,
		`CREATE INDEX IF NOT EXISTS knowledge_documents__in_review ON knowledge_documents (tenant_id) WHERE in_review`,
		`CREATE TABLE IF NOT EXISTS document_tags (tag_id, number, ` + listedColumns + `, PRIMARY KEY (tag_id, created_at, id)) WITHOUT ROWID`,
		`CREATE TRIGGER IF NOT EXISTS knowledge_documents__inserted AFTER INSERT ON knowledge_documents BEGIN ` + copyTags + ` END`,
		`CREATE TRIGGER IF NOT EXISTS knowledge_documents__updated AFTER UPDATE OF tag_ids ON knowledge_documents BEGIN ` + dropTags + copyTags + ` END`,
	},
})

// documentText has the id of its document.
type documentText struct {
	models.Meta
	Terms           string `json:"terms"`
	Content         string `json:"content"`
	RevisionContent string `json:"revision_content"`
}

// splitDocument gives the two rows of a document, which it leaves as it is.
func splitDocument(doc *models.Document) (*models.Document, *documentText) {
	head, text := *doc, &documentText{Meta: doc.Meta, Content: doc.Content, Terms: doc.Search.All}
	head.Content, head.Search.All = "", ""
	if doc.Revision != nil {
		head.Revision = new(*doc.Revision)
		head.Revision.Content, text.RevisionContent = "", doc.Revision.Content
	}
	return &head, text
}

// joinDocument makes a head whole with its row of texts.
func joinDocument(head *models.Document, encodedText []byte) error {
	var text documentText
	if err := json.Unmarshal(encodedText, &text); err != nil {
		return fmt.Errorf("the text of document %s: %w", head.ID, err)
	}
	head.Content, head.Search.All = text.Content, text.Terms
	if head.Revision != nil {
		head.Revision.Content = text.RevisionContent
	}
	return nil
}

const indexTerms = `REPLACE INTO document_terms (rowid, terms) SELECT number, new.doc ->> 'terms' FROM knowledge_documents WHERE id = new.id;`

// documentTexts is no collection of its own to MongoDB or to a backup.
var documentTexts = repository.Collection[documentText]{Schema: repository.Schema{Name: "knowledge_texts", Noun: "document"}}

var documentTextSpec = extended(documentTexts, own[documentText]{
	indexes: []string{"tenant_id"},
	extra: []string{
		// The terms are ours, and only which documents have them is asked.
		`CREATE VIRTUAL TABLE IF NOT EXISTS document_terms USING fts5 (terms, content = '', contentless_delete = 1, detail = none, tokenize = 'ascii')`,
		`CREATE TRIGGER IF NOT EXISTS knowledge_texts__inserted AFTER INSERT ON knowledge_texts BEGIN ` + indexTerms + ` END`,
		`CREATE TRIGGER IF NOT EXISTS knowledge_texts__updated AFTER UPDATE OF doc ON knowledge_texts
			WHEN old.doc ->> 'terms' != new.doc ->> 'terms' BEGIN ` + indexTerms + ` END`,
		`CREATE TRIGGER IF NOT EXISTS knowledge_documents__deleted AFTER DELETE ON knowledge_documents BEGIN ` + dropTags + `
			DELETE FROM document_terms WHERE rowid = old.number; DELETE FROM knowledge_texts WHERE id = old.id; END`,
	},
})

// jsonList passes any number of values as one argument, for json_each.
func jsonList[V any](values []V) string {
	encoded, _ := json.Marshal(append([]V{}, values...)) // Texts and numbers always encode.
	return string(encoded)
}
