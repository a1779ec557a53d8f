package password

import (
	"bufio"
	"bytes"
	"crypto/sha1" //nolint:gosec // the form in which breached passwords are published
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
	"golang.org/x/text/unicode/norm"
)

// blocklist holds the first eight bytes of each password's SHA-1, sorted.
type blocklist []uint64

// LoadBlocklist reads password.blocklist_path, if that is set. It must be called before the hasher is in use.
func (h *Hasher) LoadBlocklist() error {
	if h.rules.BlocklistPath == "" {
		return nil
	}
	file, err := os.Open(h.rules.BlocklistPath)
	if err == nil {
		defer func() { _ = file.Close() }()
		h.blocked, err = readBlocklist(file)
	}
	if err != nil {
		return fmt.Errorf("password.blocklist_path: %w", err)
	}
	return nil
}

func readBlocklist(content io.Reader) (list blocklist, err error) {
	lines := bufio.NewScanner(transform.NewReader(content, unicode.BOMOverride(transform.Nop)))
	lines.Split(scanAnyLines)
	for number := 1; lines.Scan(); number++ {
		line := bytes.TrimSpace(lines.Bytes())
		switch {
		case bytes.IndexByte(line, 0) >= 0:
			return nil, fmt.Errorf("line %d is not text: unpack the file, or save it as UTF-8", number)
		case len(line) > 0:
			list = append(list, entryOf(line))
		}
	}
	if err := lines.Err(); err != nil {
		return nil, err
	}
	if len(list) == 0 {
		return nil, errors.New("the file lists no password")
	}
	slices.Sort(list)
	return slices.Clone(slices.Compact(list)), nil
}

// scanAnyLines ends a line at LF, CRLF or CR.
func scanAnyLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	end := bytes.IndexAny(data, "\r\n")
	if end >= 0 && data[end] == '\r' && end+1 < len(data) && data[end+1] != '\n' {
		return end + 1, data[:end], nil
	}
	return bufio.ScanLines(data, atEOF)
}

// entryOf reads a password, or its SHA-1 in hex with an optional :COUNT.
func entryOf(line []byte) uint64 {
	if digits, _, _ := bytes.Cut(line, []byte(":")); len(digits) == 2*sha1.Size {
		if digest, err := hex.AppendDecode(nil, digits); err == nil {
			return binary.BigEndian.Uint64(digest)
		}
	}
	// Lists are gathered from many sources, so each line is judged by itself.
	if !utf8.Valid(line) {
		line, _ = simplifiedchinese.GB18030.NewDecoder().Bytes(line) // What is not GBK either matches nothing.
	}
	return fingerprint(norm.NFKC.Bytes(line))
}

func fingerprint(password []byte) uint64 {
	digest := sha1.Sum(password) //nolint:gosec // see the import
	return binary.BigEndian.Uint64(digest[:])
}

// has also tries the password as typed, since a published digest was not normalized.
func (b blocklist) has(password string) bool {
	typed := []byte(password)
	return slices.ContainsFunc([][]byte{typed, norm.NFKC.Bytes(bytes.TrimSpace(typed))}, func(form []byte) bool {
		_, found := slices.BinarySearch(b, fingerprint(form))
		return found
	})
}
