package userfile

import (
	"errors"
	"regexp"
	"slices"
	"strings"

	"authcenter/models"
)

// records reads the rows of a table, each with its number. The cells are good only during the call.
type records func(visit func(number int, cells []string) error) error

// header is the row that names the columns.
type header struct {
	number int
	cells  []string
	fields map[int]Field
}

// headerDepth is how many rows with text may come before the header.
const headerDepth = 30

var errEnough = errors.New("no more rows are needed")

// findHeader picks, of the first rows, the earliest that names the most fields. It is nil if none names a way to identify a user.
func findHeader(read records) (best *header, err error) {
	var seen, most int
	err = read(func(number int, cells []string) error {
		candidate, named := &header{number: number, cells: slices.Clone(cells), fields: map[int]Field{}}, map[Field]bool{}
		for column, cell := range cells {
			if field, known := fieldNamed(cell); known {
				candidate.fields[column], named[field] = field, true
			}
		}
		if (named[Username] || named[Email] || named[Phone]) && len(named) > most {
			best, most = candidate, len(named)
		}
		if seen += min(filled(cells), 1); seen > headerDepth {
			return errEnough
		}
		return nil
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return best, err
}

func filled(cells []string) (n int) {
	for _, cell := range cells {
		if trim(cell) != "" {
			n++
		}
	}
	return n
}

var errNoHeader = unusable("has no header row with a column named username, email or phone (or 用户名, 邮箱, 手机号)")

// readTable makes the rows below a header the file's.
func (f *File) readTable(read records, head *header) error {
	taken := map[Field]int{}
	for column, cell := range head.cells {
		field, known := head.fields[column]
		if earlier, twice := taken[field]; known && twice {
			return unusable("row %d: the columns %q and %q both mean %s; remove or rename one", head.number, trim(head.cells[earlier]), trim(cell), field)
		} else if known {
			taken[field] = column
		} else if trim(cell) != "" {
			f.ignore(trim(cell))
		}
	}
	f.Each = func(visit func(*Row) error) error {
		return read(func(number int, cells []string) error {
			if number <= head.number || filled(cells) == 0 || filled(cells) > 1 && slices.Equal(cells, head.cells) {
				return nil
			}
			return visit(head.row(number, cells, f.Format == CSV))
		})
	}
	return nil
}

// footer is a total or a comment, which would pass for a username.
var footer = regexp.MustCompile(`(?i)^(#\s|//|\x60{3}|(grand )?totals?\b|sum\b|\(?\d+ (rows?|records?|users?)\b|合计|总计|小计|共\s*计?\s*\d)`)

func (h *header) row(number int, cells []string, separated bool) *Row {
	row := &Row{Number: number}
	// Auth0 guards every cell, even an address.
	allGuarded := false
	for column, cell := range cells {
		allGuarded = allGuarded || h.fields[column] == Email && strings.HasPrefix(cell, "'") && !needsGuard(cell[1:])
	}
	for column, cell := range cells {
		if field, known := h.fields[column]; known {
			text, literal := cellText(field, trim(cell), allGuarded)
			row.set(field, text, literal)
		}
	}
	first := trim(cells[slices.IndexFunc(cells, func(cell string) bool { return trim(cell) != "" })])
	switch {
	case footer.MatchString(first) && !strings.Contains(first+row.Cells[Email], "@") && row.Cells[Password]+row.Cells[PasswordHash] == "" && filled(cells) <= 2:
		row.Skip = "looks like a total or a comment"
	case separated && len(cells) > len(h.cells) && filled(cells[len(h.cells):]) > 0:
		row.Problem = models.InvalidParams.New("has %d cells, but the header has %d: put quotes around a value that holds the separator", len(cells), len(h.cells))
	case separated && len(cells) == 1 && filled(h.cells) > 1:
		row.Problem = models.InvalidParams.New("has one cell, but the header has %d: it is a note, or has another separator", len(h.cells))
	}
	return row
}
