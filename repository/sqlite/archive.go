package sqlite

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"slices"

	"authcenter/models"
	"authcenter/repository"
)

// archived is a table of any type. Each that has been opened is one; triggers fill the side tables.
type archived interface {
	blank() repository.Document
	dump(ctx context.Context, on runner, visit func(repository.Record) error) error
	insert(ctx context.Context, tx runner, doc repository.Document) error
	rewrite(ctx context.Context, change rewriter) error
}

func (table[T, P]) blank() repository.Document { return P(new(T)) }

func (t table[T, P]) dump(ctx context.Context, on runner, visit func(repository.Record) error) error {
	return t.stream(ctx, on, "SELECT doc, NULL FROM "+t.spec.Name+" ORDER BY rowid", func(doc *T, _ []byte) error {
		return visit(repository.Record{Collection: t.spec.Name, Doc: P(doc)})
	})
}

// stream visits rows of a document and one more value, with no limit on its time.
func (table[T, P]) stream(ctx context.Context, on runner, query string, visit func(doc *T, more []byte) error) error {
	rows, err := on.QueryContext(ctx, query)
	if err != nil {
		return outage(err)
	}
	defer func() { _ = rows.Close() }()
	for rows.Next() {
		var encoded, more []byte
		doc := new(T)
		if err := errors.Join(rows.Scan(&encoded, &more), json.Unmarshal(encoded, doc)); err != nil {
			return outage(err)
		}
		if err := visit(doc, more); err != nil {
			return err
		}
	}
	return outage(rows.Err())
}

func (t table[T, P]) insert(ctx context.Context, tx runner, doc repository.Document) error {
	return t.put(ctx, tx, t.insertSQL, doc.(P), quiet)
}

// wholeDocuments archives the two rows of a knowledge document as one record, as MongoDB has it.
type wholeDocuments struct{ documents }

func (d wholeDocuments) dump(ctx context.Context, on runner, visit func(repository.Record) error) error {
	const query = "SELECT d.doc, t.doc FROM knowledge_documents d LEFT JOIN knowledge_texts t USING (id) ORDER BY d.number"
	return d.stream(ctx, on, query, func(doc *models.Document, encoded []byte) error {
		if err := joinDocument(doc, encoded); err != nil {
			return err
		}
		return visit(repository.Record{Collection: d.spec.Name, Doc: doc})
	})
}

func (d wholeDocuments) insert(ctx context.Context, tx runner, whole repository.Document) error {
	head, text := splitDocument(whole.(*models.Document))
	if err := d.table.insert(ctx, tx, head); err != nil {
		return err
	}
	return d.texts.insert(ctx, tx, text)
}

type archive struct{ db *database }

func (a archive) tables() map[string]archived {
	opened := map[string]archived{}
	for name, t := range a.db.opened.Range {
		opened[name.(string)] = t.(archived)
	}
	opened[documentSpec.Name] = wholeDocuments{documents{table: open(a.db, documentSpec), texts: open(a.db, documentTextSpec)}}
	delete(opened, documentTextSpec.Name)
	return opened
}

func (a archive) Blanks() map[string]func() repository.Document {
	blanks := map[string]func() repository.Document{}
	for name, t := range a.tables() {
		blanks[name] = t.blank
	}
	return blanks
}

func (a archive) Steps(ctx context.Context) ([]string, error) {
	format, err := a.db.format(ctx, a.db.reader, repository.FormatVersion)
	return format.Finished, err
}

// Dump reads in one transaction, which sees one instant and holds up no writer.
func (a archive) Dump(ctx context.Context, _ repository.Consistency, visit func(repository.Record) error) (repository.Consistency, error) {
	tx, err := a.db.reader.BeginTx(ctx, nil)
	if err != nil {
		return "", outage(err)
	}
	defer func() { _ = tx.Rollback() }()
	tables := a.tables()
	for _, name := range slices.Sorted(maps.Keys(tables)) {
		if err := tables[name].dump(ctx, tx, visit); err != nil {
			return "", err
		}
	}
	return repository.Snapshot, nil
}

func (a archive) Load(ctx context.Context, steps []string, records iter.Seq2[repository.Record, error], refused func(repository.Record, error)) error {
	tx, err := a.db.writer.BeginTx(ctx, nil)
	if err != nil {
		return outage(err)
	}
	defer func() { _ = tx.Rollback() }()
	if err := a.db.checkFormat(ctx, tx); err != nil {
		return err
	}
	tables := a.tables()
	if err := a.clearUnused(ctx, tx, slices.Sorted(maps.Keys(tables))); err != nil {
		return err
	}
	inserts, narrow := preparing(tx), a.db.widenCache(ctx, tx)
	for record, err := range records {
		if err != nil {
			return err
		}
		into := tables[record.Collection]
		if into == nil {
			return fmt.Errorf("the store has no table %s", record.Collection)
		}
		if err := into.insert(ctx, inserts, record.Doc); errors.Is(err, models.Conflict) {
			refused(record, err)
		} else if err != nil {
			return err
		}
	}
	narrow()
	if _, err := tx.ExecContext(ctx, "UPDATE "+stepTable+" SET finished = name IN (SELECT value FROM json_each(?))", jsonList(steps)); err != nil {
		return outage(err)
	}
	return outage(tx.Commit())
}

func (a archive) clearUnused(ctx context.Context, tx *sql.Tx, names []string) error {
	err := repository.CheckUnused(names, func(name string) (bool, error) {
		found, err := a.db.number(ctx, tx, "SELECT EXISTS (SELECT 1 FROM "+name+")")
		return found == 1, err
	})
	if err != nil {
		return err
	}
	for _, name := range names {
		if _, err := tx.ExecContext(ctx, "DELETE FROM "+name); err != nil { //nolint:gosec // the names are ours
			return outage(err)
		}
	}
	return nil
}

// widenCache lets a transaction that inserts many rows keep their index pages
// in memory, where it would write each many times over. Call narrow before it ends.
func (db *database) widenCache(ctx context.Context, tx runner) (narrow func()) {
	usual, err := db.number(ctx, tx, "PRAGMA cache_size")
	if err != nil {
		return func() {}
	}
	// Only speed depends on these.
	_, _ = tx.ExecContext(ctx, "PRAGMA cache_size = -12000")
	return func() { _, _ = tx.ExecContext(ctx, fmt.Sprintf("PRAGMA cache_size = %d", usual)) }
}
