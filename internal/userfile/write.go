package userfile

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"errors"
	"io"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"authcenter/models"
)

// Entry is a user as an export has them.
type Entry struct {
	Username           string         `json:"username,omitempty"`
	Email              string         `json:"email,omitempty"`
	Phone              string         `json:"phone,omitempty"`
	Status             models.Status  `json:"status"`
	EmailVerified      bool           `json:"email_verified"`
	MustChangePassword bool           `json:"must_change_password"`
	Profile            models.Profile `json:"profile"`
	Roles              []string       `json:"roles"`
	PasswordHash       string         `json:"password_hash,omitempty"`
}

// RoleSeparators part the names in a cell of roles.
const RoleSeparators = ";,|，；、\n"

func (e *Entry) cells() []string {
	roles := strings.Join(e.Roles, ";")
	// An empty cell would mean the role User.
	if len(e.Roles) == 0 || slices.ContainsFunc(e.Roles, func(name string) bool { return strings.ContainsAny(name, RoleSeparators+"[") }) {
		list, _ := json.Marshal(append([]string{}, e.Roles...)) // Texts always encode.
		roles = string(list)
	}
	return []string{
		Username: e.Username, Email: e.Email, Phone: e.Phone, Status: string(e.Status),
		EmailVerified: strconv.FormatBool(e.EmailVerified), MustChangePassword: strconv.FormatBool(e.MustChangePassword),
		Name: e.Profile.Name, Avatar: e.Profile.Avatar, Department: e.Profile.Department, Position: e.Profile.Position,
		Roles: roles, PasswordHash: e.PasswordHash,
	}
}

// Writable reports whether Write takes the format.
func (f Format) Writable() bool { return f == CSV || f == XLSX || f == JSONLines }

// Write writes users as they come. A table has a column of hashes only if withHashes is set.
func Write(w io.Writer, format Format, withHashes bool, entries iter.Seq2[*Entry, error]) error {
	if format == JSONLines {
		return writeLines(w, entries)
	}
	columns := PasswordHash
	if withHashes {
		columns++
	}
	rows := func(yield func([]string, error) bool) {
		var headings []string
		for field := range columns {
			headings = append(headings, field.String())
		}
		if !yield(headings, nil) {
			return
		}
		for entry, err := range entries {
			if err != nil {
				yield(nil, err)
				return
			}
			if !yield(entry.cells()[:columns], nil) {
				return
			}
		}
	}
	if format == XLSX {
		return writeWorkbook(w, rows)
	}
	return WriteCSV(w, rows, int(EmailVerified), int(MustChangePassword))
}

func writeLines(w io.Writer, entries iter.Seq2[*Entry, error]) error {
	buffered := bufio.NewWriter(w)
	encoder := json.NewEncoder(buffered)
	encoder.SetEscapeHTML(false)
	for entry, err := range entries {
		if err == nil {
			err = encoder.Encode(entry)
		}
		if err != nil {
			return err
		}
	}
	return buffered.Flush()
}

// WriteCSV writes a table whose cells, but for those of the plain columns, stay text in a spreadsheet.
func WriteCSV(w io.Writer, rows iter.Seq2[[]string, error], plainColumns ...int) error {
	buffered := bufio.NewWriter(w)
	// Without the mark, Excel reads the file in the system's code page.
	_, _ = buffered.WriteString("\ufeff")
	table := csv.NewWriter(buffered)
	for cells, err := range rows {
		if err != nil {
			return err
		}
		for column, cell := range cells {
			if !slices.Contains(plainColumns, column) {
				cells[column] = guard(cell)
			}
		}
		if err := table.Write(cells); err != nil {
			return err
		}
	}
	return buffered.Flush()
}

// textFormat is the built-in number format "@", under which a cell stays text when it is edited.
const textFormat = 49

func writeWorkbook(w io.Writer, rows iter.Seq2[[]string, error]) (err error) {
	book := excelize.NewFile()
	defer func() { err = errors.Join(err, book.Close()) }()
	style, styleErr := book.NewStyle(&excelize.Style{NumFmt: textFormat})
	sheet, err := book.NewStreamWriter(book.GetSheetName(0))
	if err := errors.Join(styleErr, err); err != nil {
		return err
	}
	if err := errors.Join(sheet.SetColStyle(1, int(fieldCount), style), sheet.SetColWidth(1, int(fieldCount), 22)); err != nil {
		return err
	}
	number := 0
	for cells, err := range rows {
		if err != nil {
			return err
		}
		values := make([]any, len(cells))
		for i, cell := range cells {
			values[i] = excelize.Cell{StyleID: style, Value: guardInWorkbook(cell)}
		}
		number++
		if err := sheet.SetRow("A"+strconv.Itoa(number), values); err != nil {
			return err
		}
	}
	if err := sheet.Flush(); err != nil {
		return err
	}
	return book.Write(w)
}
