package userfile

import (
	"bytes"
	"io"
)

// A record is one user: a row, a line or an object. A parser holds it whole, and takes tens of bytes for each of its values.
const (
	maxRecordBytes  = 4 << 20
	maxRecordValues = 100_000
)

var (
	errRecordTooLong = unusable("has a record of more than %d MB, or a quoted value that is never closed", maxRecordBytes>>20)
	errRecordTooWide = unusable("has a record with more than %d values", maxRecordValues)
)

// recordReader fails once a parser has read more than a record may have, which is before the parser holds it.
type recordReader struct {
	io.Reader
	// separator, if set, is counted for the values.
	separator []byte
	// bytes and values are what may still be read.
	bytes, values int
	// exceeded stays set, so a parser that hides the error cannot read on.
	exceeded error
}

// readAhead is the most that is read at once, and so how much of the next record a limit can be charged for.
const readAhead = 4096

func limitRecords(text io.Reader, separator string) *recordReader {
	limited := &recordReader{Reader: text, separator: []byte(separator)}
	limited.next()
	return limited
}

// next is called between two records.
func (r *recordReader) next() { r.bytes, r.values = maxRecordBytes+readAhead, maxRecordValues }

func (r *recordReader) Read(p []byte) (n int, err error) {
	switch {
	case r.exceeded != nil:
	case r.bytes <= 0:
		r.exceeded = errRecordTooLong
	case r.values <= 0:
		r.exceeded = errRecordTooWide
	default:
		n, err = r.Reader.Read(p[:min(len(p), readAhead)])
		if r.bytes -= n; len(r.separator) > 0 {
			r.values -= bytes.Count(p[:n], r.separator)
		}
		return n, err
	}
	return 0, r.exceeded
}

// tooWide bounds the values of a JSON text, and with them its depth, without parsing it.
func tooWide[Text string | []byte](text Text) bool {
	if len(text) <= maxRecordValues {
		return false
	}
	var values int
	for i := range len(text) {
		if text[i] == ',' || text[i] == '[' || text[i] == '{' {
			values++
		}
	}
	return values > maxRecordValues
}
