// Package backup writes a whole store to one file, and loads such a file into a store of either kind.
//
// The file is JSON Lines, gzipped and optionally encrypted with age: a header, a
// line for each document, and a summary with the SHA-256 of all before it.
package backup

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"authcenter/repository"
)

type header struct {
	// Format is the repository.FormatVersion of the documents.
	Format int `json:"authcenter_backup"`
	// Steps are the migration steps that they have had.
	Steps     []string  `json:"steps,omitempty"`
	CreatedAt time.Time `json:"created_at"`
}

// line is any line after the header: a document or the end.
type line[Doc any] struct {
	Collection string   `json:"in,omitempty"`
	Doc        Doc      `json:"doc,omitempty"`
	End        *Summary `json:"end,omitempty"`
}

// Summary describes a backup.
type Summary struct {
	CreatedAt   time.Time              `json:"created_at"`
	Consistency repository.Consistency `json:"consistency"`
	// Counts are the documents by collection.
	Counts map[string]int64 `json:"counts"`
	SHA256 string           `json:"sha256"`

	// steps are those of the header.
	steps []string
}

// Documents is the sum of the counts.
func (s *Summary) Documents() (total int64) {
	for _, count := range s.Counts {
		total += count
	}
	return total
}

func encode(ctx context.Context, w io.Writer, store repository.Archive, wanted repository.Consistency, now time.Time) (*Summary, error) {
	buffered := bufio.NewWriterSize(w, 256<<10)
	zipped, err := gzip.NewWriterLevel(buffered, gzip.BestSpeed)
	if err != nil {
		return nil, err
	}
	digest, summary := sha256.New(), &Summary{CreatedAt: now, Counts: map[string]int64{}}
	lines := json.NewEncoder(io.MultiWriter(zipped, digest))
	lines.SetEscapeHTML(false)
	if summary.steps, err = store.Steps(ctx); err != nil {
		return nil, err
	}
	if err := lines.Encode(header{Format: repository.FormatVersion, Steps: summary.steps, CreatedAt: now}); err != nil {
		return nil, err
	}
	summary.Consistency, err = store.Dump(ctx, wanted, func(record repository.Record) error {
		summary.Counts[record.Collection]++
		return lines.Encode(line[repository.Document]{Collection: record.Collection, Doc: record.Doc})
	})
	if err != nil {
		return nil, err
	}
	// If a newer program began to migrate meanwhile, the dump may lack its fields.
	if _, err := store.Steps(ctx); err != nil {
		return nil, err
	}
	summary.SHA256 = hex.EncodeToString(digest.Sum(nil))
	return summary, errors.Join(lines.Encode(line[any]{End: summary}), zipped.Close(), buffered.Flush())
}

// maxLine is several times MongoDB's largest document, for what JSON escapes.
const maxLine = 128 << 20

const sqliteMagic = "SQLite format 3"

var errNotABackup = errors.New("this is not an AuthCenter backup, or its beginning is damaged")

func damaged(cause any) error { return fmt.Errorf("the backup is damaged or cut short (%v)", cause) }

// decode visits each document. Only its result says whether they were all there, and unchanged.
func decode(r io.Reader, blanks map[string]func() repository.Document, visit func(repository.Record) error) (*Summary, error) {
	lines, err := linesOf(r)
	if err != nil {
		return nil, err
	}
	first, err := headerOf(lines)
	if err != nil {
		return nil, err
	}
	digest := sha256.New()
	for number := 2; ; number++ {
		digest.Write(lines.Bytes())
		digest.Write([]byte{'\n'})
		var next line[json.RawMessage]
		if !lines.Scan() || json.Unmarshal(lines.Bytes(), &next) != nil {
			return nil, damaged(fmt.Sprint("line ", number, " cannot be read"))
		}
		if next.End != nil {
			// Reading on makes gzip and age check their own ends.
			if next.End.SHA256 != hex.EncodeToString(digest.Sum(nil)) || lines.Scan() || lines.Err() != nil {
				return nil, damaged("its checksum does not match")
			}
			next.End.steps = first.Steps
			return next.End, nil
		}
		doc, err := documentOf(next, blanks)
		if err != nil {
			return nil, fmt.Errorf("the backup is damaged, or was written by a newer AuthCenter (line %d: %w)", number, err)
		}
		if err := visit(repository.Record{Collection: next.Collection, Doc: doc}); err != nil {
			return nil, err
		}
	}
}

// linesOf also takes a file that has been unzipped on its way.
func linesOf(r io.Reader) (*bufio.Scanner, error) {
	buffered := bufio.NewReader(r)
	if magic, _ := buffered.Peek(len(sqliteMagic)); string(magic) == sqliteMagic {
		return nil, errors.New("this is an embedded store, not a backup of one: make that with `authcenter backup FILE` and the store's own settings")
	}
	r = buffered
	if magic, _ := buffered.Peek(2); string(magic) == "\x1f\x8b" {
		var err error
		if r, err = gzip.NewReader(buffered); err != nil {
			return nil, damaged(err)
		}
	}
	lines := bufio.NewScanner(r)
	lines.Buffer(nil, maxLine)
	return lines, nil
}

// headerOf reads the first line. The documents of format 1 are those of format 2 before any step.
func headerOf(lines *bufio.Scanner) (first header, err error) {
	if !lines.Scan() || json.Unmarshal(lines.Bytes(), &first) != nil || first.Format < 1 {
		return first, errNotABackup
	}
	if first.Format > repository.FormatVersion {
		return first, fmt.Errorf("the backup has format version %d, and this program knows only up to %d: restore it with a newer AuthCenter", first.Format, repository.FormatVersion)
	}
	if name, found := repository.UnknownStep(first.Steps, repository.AllSteps()); found {
		return first, fmt.Errorf("the backup has had the migration step %.80q, which this program does not know: restore it with a newer AuthCenter", name)
	}
	return first, nil
}

// documentOf refuses a collection or a field that it does not know, which would otherwise be lost.
func documentOf(from line[json.RawMessage], blanks map[string]func() repository.Document) (repository.Document, error) {
	blank, known := blanks[from.Collection]
	if !known {
		return nil, fmt.Errorf("unknown collection %.40q", from.Collection)
	}
	doc, fields := blank(), json.NewDecoder(bytes.NewReader(from.Doc))
	fields.DisallowUnknownFields()
	if err := fields.Decode(doc); err != nil {
		return nil, err
	}
	if meta := doc.Base(); !meta.ID.Valid() || !meta.TenantID.Valid() {
		return nil, errors.New("a document has no id or no tenant")
	}
	return doc, nil
}
