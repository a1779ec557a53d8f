package userfile

import (
	"encoding/csv"
	"errors"
	"io"
	"strings"
)

const separators = ",;\t|，"

func (f *File) readCSV(open source, head string) error {
	f.Format = CSV
	if strings.Count(head, "\r") > 2*strings.Count(head, "\n") {
		open = withLineFeeds(open)
	}
	var best *header
	var separator rune
	refusal := errNoHeader
	for _, candidate := range separators {
		found, err := findHeader(csvRecords(open, candidate, true))
		if errors.Is(err, errRecordTooLong) || errors.Is(err, errRecordTooWide) {
			// With the wrong separator a quote can swallow the whole file. With the right one, the next pass meets this again.
			refusal = err
		} else if err != nil {
			return err
		}
		// With the wrong separator a whole line is one cell, which may still spell a field's name.
		if found != nil && (best == nil || len(found.fields) > len(best.fields) || len(found.fields) == len(best.fields) && len(found.cells) > len(best.cells)) {
			best, separator = found, candidate
		}
	}
	if best == nil {
		return refusal
	}
	// The lenient reader would let a quote that is never closed swallow the rows after it.
	if err := csvRecords(open, separator, false)(func(int, []string) error { return nil }); err != nil {
		return err
	}
	return f.readTable(csvRecords(open, separator, true), best)
}

// withLineFeeds is for the lone carriage returns of "CSV (Macintosh)".
func withLineFeeds(open source) source {
	return func() io.Reader {
		text := open()
		return readFunc(func(p []byte) (int, error) {
			n, err := text.Read(p)
			for i, b := range p[:n] {
				if b == '\r' {
					p[i] = '\n'
				}
			}
			return n, err
		})
	}
}

func csvRecords(open source, separator rune, lenient bool) records {
	return func(visit func(int, []string) error) error {
		limited := limitRecords(open(), string(separator))
		reader := csv.NewReader(limited)
		reader.Comma, reader.LazyQuotes, reader.FieldsPerRecord, reader.ReuseRecord = separator, lenient, -1, true
		// The reader would take an empty cell's tab for a leading space.
		reader.TrimLeadingSpace = separator != '\t'
		for {
			limited.next()
			cells, err := reader.Read()
			malformed, _ := errors.AsType[*csv.ParseError](err)
			switch {
			case limited.exceeded != nil:
				return limited.exceeded
			case errors.Is(err, io.EOF):
				return nil
			case errors.Is(err, csv.ErrBareQuote):
				// A quote in the middle of a value is part of it.
				continue
			case malformed != nil:
				return unusable("line %d: a quoted value is not closed, or has text after its closing quote", malformed.StartLine)
			case err != nil:
				return err
			}
			line, _ := reader.FieldPos(0)
			if err := visit(line, cells); err != nil {
				return err
			}
		}
	}
}
