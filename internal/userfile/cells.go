package userfile

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"authcenter/models"
)

// padding is what editors, copying and old programs leave around a value.
const padding = " \t\r\n\x1a\u00a0\u200b\u2060\u202a\u202c\u202d\u202f\u3000\ufeff"

func trim(text string) string { return strings.Trim(strings.TrimSpace(text), padding) }

var (
	scientific  = regexp.MustCompile(`^[+-]?\d([.,]\d+)?[eE]\+\d+$|^\d[.,]\d+[eE]\d+$`)
	wholeNumber = regexp.MustCompile(`^(\d+|\d{1,3}(,\d{3})+)(\.0{1,2})?$`)
	sheetError  = regexp.MustCompile(`^#(#+|N/A|NAME\?|(REF|VALUE|NUM|NULL|DIV/0|SPILL|ERROR)!)$`)
	// reinterpreted is what, beside a formula, a spreadsheet would not keep as it is: an error, a number, a date or a truth value.
	reinterpreted = regexp.MustCompile(`(?i)^#|^[$(.]?\d[\d\s.,:/%e()+-]*$|^(true|false)$|` +
		`^(\d+[ -])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ -]?\d+$|^\d+[ -](jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)$`)
)

// isNull reports whether a cell is how a database dump says that it has no value.
func isNull(cell string) bool { return cell == "NULL" || cell == `\N` }

func needsGuard(text string) bool {
	return models.CellText(text) != text || isNull(text) || isQuestionMarks(text) || reinterpreted.MatchString(text)
}

// isQuestionMarks reports whether a text is what a code page leaves of characters that it lacks.
func isQuestionMarks(text string) bool { return len(text) > 1 && strings.Trim(text, "? ") == "" }

// guard makes a CSV cell stay text in a spreadsheet. cellText undoes it.
func guard(text string) string {
	if needsGuard(text) {
		return "'" + text
	}
	return text
}

// guardInWorkbook is guard where a cell is text anyway: it marks only what an import would take for damage.
func guardInWorkbook(text string) string {
	if isNull(text) || isQuestionMarks(text) || scientific.MatchString(text) || sheetError.MatchString(text) ||
		strings.HasPrefix(text, "'") || strings.HasPrefix(text, `="`) {
		return guard(text)
	}
	return text
}

// placeholders are what people type for "none", where they cannot be a value.
var placeholders = []string{"-", "--", "—", "/", "n/a", "na", "nan", "none", "null", "无"}

// cellText is what a cell of a table stands for. literal is set if the cell was marked as text.
func cellText(field Field, cell string, allGuarded bool) (text string, literal bool) {
	if rest, marked := strings.CutPrefix(cell, "'"); marked && field != Password && (allGuarded || needsGuard(rest)) {
		return rest, true
	}
	if len(cell) > 2 && strings.HasPrefix(cell, `="`) && strings.HasSuffix(cell, `"`) {
		return cell[2 : len(cell)-1], true
	}
	if isNull(cell) || !field.freeText() && slices.Contains(placeholders, strings.ToLower(cell)) {
		return "", false
	}
	return cell, false
}

// set fills in a field, or says how a spreadsheet or a wrong encoding has damaged it.
func (r *Row) set(field Field, text string, literal bool) {
	r.Cells[field] = text
	switch {
	case text == "":
	case !literal && (field == Phone || field == Username) && scientific.MatchString(text):
		r.fail(field, "a spreadsheet has turned it into %s, which has lost digits: format the column as text and enter it again", text)
	case !literal && field == Password && scientific.MatchString(text):
		r.fail(field, "a spreadsheet has turned it into a number: format the column as text and enter it again")
	case !literal && sheetError.MatchString(text):
		r.fail(field, "holds the spreadsheet error %s in place of a value", text)
	case strings.ContainsRune(text, utf8.RuneError), !literal && isQuestionMarks(text):
		r.fail(field, "has lost characters to a wrong encoding: save the original as UTF-8")
	case field <= Phone && strings.ContainsAny(text, "\r\n"):
		r.fail(field, "has several lines, but a user has only one")
	case field == Phone && wholeNumber.MatchString(text):
		whole, _, _ := strings.Cut(text, ".")
		r.Cells[field] = strings.ReplaceAll(whole, ",", "")
	case field == Email:
		r.Cells[field] = strings.TrimPrefix(text, "mailto:")
	}
}

// FullName is the name, or else the first and last names in the order of their script.
func (r *Row) FullName() string {
	first, last := r.Cells[FirstName], r.Cells[LastName]
	switch {
	case r.Cells[Name] != "":
		return r.Cells[Name]
	case !strings.ContainsFunc(first+last, func(r rune) bool { return !unicode.In(r, unicode.Han, unicode.Hangul) }):
		return last + first
	}
	return strings.TrimSpace(first + " " + last)
}
