package userfile

import (
	"errors"
	"slices"
	"strings"

	"github.com/xuri/excelize/v2"

	"authcenter/models"
)

// sheetInMemory is the largest part of a workbook that is not unpacked to a temporary file.
const sheetInMemory = 8 << 20

func notAWorkbook(maxBytes int64) error {
	return unusable("is not a whole .xlsx workbook, or expands to more than %d MB", maxBytes>>20)
}

func (f *File) readWorkbook(open source, opts Options) error {
	f.Format = XLSX
	book, err := excelize.OpenReader(open(), excelize.Options{UnzipSizeLimit: opts.MaxBytes, UnzipXMLSizeLimit: min(sheetInMemory, opts.MaxBytes)})
	if err != nil {
		return notAWorkbook(opts.MaxBytes)
	}
	f.Close = book.Close
	sheets := book.GetSheetList()
	if len(sheets) == 0 {
		return unusable("is an archive but not an .xlsx workbook: unpack it, or save it as .xlsx or CSV")
	}
	if opts.Sheet != "" && !slices.Contains(sheets, opts.Sheet) {
		return models.InvalidParams.Field("sheet", "must be one of: %s", strings.Join(sheets, ", "))
	}
	var names []string
	var head *header
	for _, sheet := range sheets {
		if visible, _ := book.GetSheetVisible(sheet); sheet != opts.Sheet && (opts.Sheet != "" || !visible) {
			continue
		}
		if found, err := findHeader(sheetRecords(book, sheet)); err != nil {
			return err
		} else if found != nil {
			names, head = append(names, sheet), found
		}
	}
	switch len(names) {
	case 0:
		return errNoHeader
	case 1:
		return f.readTable(sheetRecords(book, names[0]), head)
	}
	return models.InvalidParams.Field("sheet", "several sheets have users, so name one of: %s", strings.Join(names, ", "))
}

// sheetRecords gives the cells as they are shown, so that a format which keeps leading zeros counts.
func sheetRecords(book *excelize.File, sheet string) records {
	return func(visit func(int, []string) error) (err error) {
		rows, err := book.Rows(sheet)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, rows.Close()) }()
		for number := 1; rows.Next(); number++ {
			cells, err := rows.Columns()
			if err == nil {
				err = visit(number, cells)
			}
			if err != nil {
				return err
			}
		}
		return rows.Error()
	}
}
