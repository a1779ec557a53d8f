// Package userfile reads and writes files of users. It knows formats, encodings
// and what spreadsheets do to a cell, and nothing of the store.
package userfile

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"authcenter/models"
)

// Format is a kind of file.
type Format string

// JSON is one document that holds a list of users, as a Keycloak realm does. It is only read.
const (
	CSV       Format = "csv"
	XLSX      Format = "xlsx"
	JSONLines Format = "jsonl"
	JSON      Format = "json"
)

// Row is one user as a file has them: text, trimmed but not yet judged.
type Row struct {
	// Number is the line of a text file, the row of a sheet, or the place in a JSON list, from 1.
	Number int
	Cells  [fieldCount]string
	// Roles is set if the file has them as a list, and not as the text of a cell.
	Roles []string
	// Problem makes the row unusable.
	Problem error
	// Skip says why the row is not a person to import, and Warning what of them is left behind.
	Skip, Warning string
}

func (r *Row) fail(field Field, format string, args ...any) {
	if r.Problem == nil {
		r.Problem = models.InvalidParams.Field(field.String(), format, args...)
	}
}

// Options say what cannot be seen from a file.
type Options struct {
	// Encoding is detected if it is empty. A byte-order mark overrides it.
	Encoding string
	// Sheet is needed if several sheets of a workbook have users.
	Sheet string
	// MaxBytes bounds what a compressed file expands to.
	MaxBytes int64
	// MaxRows, if set, ends the reading of a longer file with TooLarge.
	MaxRows int
}

// File is a file of users that has been read through once and found whole.
type File struct {
	Format   Format
	Encoding string
	Rows     int
	// Each reads the rows in order, in bounded memory.
	Each func(visit func(*Row) error) error
	// Close frees what a workbook holds.
	Close func() error

	ignored []string
}

func unusable(format string, args ...any) error {
	return models.InvalidParams.Field("file", format, args...)
}

// source opens the file anew from its start.
type source func() io.Reader

// headSize is how much of a file shows its format.
const headSize = 1 << 20

func (open source) head() ([]byte, error) { return io.ReadAll(io.LimitReader(open(), headSize)) }

// Open tells the format from the content. A file that is damaged as a whole is refused here, before any row is used.
func Open(content *io.SectionReader, opts Options) (*File, error) {
	file := &File{Close: func() error { return nil }}
	err := file.detect(content, opts)
	if err == nil {
		err = file.Each(func(*Row) error {
			if file.Rows++; opts.MaxRows > 0 && file.Rows > opts.MaxRows {
				return models.TooLarge.New("The file has more than %d rows: split it, or use `authcenter users import`.", opts.MaxRows)
			}
			return nil
		})
	}
	if err != nil {
		if models.CodeOf(err) == models.Internal {
			err = unusable("cannot be read: %s", err)
		}
		return nil, errors.Join(err, file.Close())
	}
	return file, nil
}

func (f *File) detect(content *io.SectionReader, opts Options) error {
	open := source(func() io.Reader { return io.NewSectionReader(content, 0, content.Size()) })
	head, err := open.head()
	switch {
	case err != nil:
		return err
	case bytes.HasPrefix(head, []byte("PK\x03\x04")):
		if err := screenWorkbook(content, opts.MaxBytes); err != nil {
			return err
		}
		return f.readWorkbook(open, opts)
	case bytes.HasPrefix(head, []byte("\xd0\xcf\x11\xe0")):
		return unusable("is an old .xls workbook, or has a password: save it as .xlsx without one, or as CSV")
	case bytes.HasPrefix(head, []byte("\x1f\x8b")):
		open = gunzipped(open, opts.MaxBytes)
	}
	if open, f.Encoding, err = decoded(open, opts.Encoding); err != nil {
		return err
	}
	if head, err = open.head(); err != nil {
		return err
	}
	switch text := strings.TrimLeft(string(head), padding); {
	case text == "":
		return unusable("is empty")
	case looksLikeJSON.MatchString(text):
		f.readJSON(open, text)
		return nil
	case looksLikeJSON.MatchString(notesAbove.ReplaceAllString(text, "")):
		return unusable("begins with a comment or a Markdown fence, which JSON does not allow: remove it")
	}
	return f.readCSV(open, string(head))
}

type readFunc func([]byte) (int, error)

func (read readFunc) Read(p []byte) (int, error) { return read(p) }

func gunzipped(open source, limit int64) source {
	return func() io.Reader {
		expanded, err := gzip.NewReader(open())
		left := limit
		return readFunc(func(p []byte) (int, error) {
			if err != nil {
				return 0, err
			}
			n, err := expanded.Read(p)
			if left -= int64(n); left < 0 {
				return 0, unusable("expands to more than %d MB", limit>>20)
			}
			return n, err
		})
	}
}

// maxIgnored keeps the note short when every row has keys of its own.
const maxIgnored = 30

func (f *File) ignore(column string) {
	if column = models.Clip(column, 40); len(f.ignored) < maxIgnored && !slices.Contains(f.ignored, column) {
		f.ignored = append(f.ignored, column)
	}
}

// Notes say what of the file as a whole is not imported.
func (f *File) Notes() []string {
	if len(f.ignored) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("Not imported: %s.", strings.Join(f.ignored, ", "))}
}
