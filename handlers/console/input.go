package console

import (
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"authcenter/models"
)

// input reads a query or a form, and checks what the API's schemas check. A bad value reads as a harmless one, and Err reports it.
type input struct {
	models.Checks
	values url.Values
	// whole makes every field count as changed.
	whole bool
}

func (in *input) has(name string) bool { return in.values.Has(name) }

// typed undoes the line ends that browsers send.
func typed(value string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(value, "\ufffd"), "\r\n", "\n")
}

func (in *input) text(name string) string { return typed(in.values.Get(name)) }

// asShown is what a field held, as one text. The order of ticked boxes means nothing.
func asShown(values []string) string {
	return typed(strings.Join(slices.Sorted(slices.Values(values)), "\n"))
}

// changed is nil for a field that is as a form from Edits showed it. So
// a page that has been open for long undoes nothing that another has done since.
func changed[T any](in *input, name string, value T) *T {
	if !in.whole && in.has("was-"+name) && in.text("was-"+name) == asShown(in.values[name]) {
		return nil
	}
	return &value
}

// changedList is changed for a patch in which a nil list stays as it is.
func changedList[T any](in *input, name string, values []T) []T {
	if changed(in, name, values) == nil {
		return nil
	}
	return values
}

// sent is the changed text of a field, and nil if the form does not have it.
func (in *input) sent(name string) *string {
	if !in.has(name) {
		return nil
	}
	return in.needed(name)
}

// needed is sent for a field whose absence the service is to refuse.
func (in *input) needed(name string) *string { return changed(in, name, in.text(name)) }

func (in *input) short(name string, longest int) string {
	text := strings.TrimSpace(in.text(name))
	if utf8.RuneCountInString(text) > longest {
		in.Fail(name, "must be at most %d characters", longest)
		return ""
	}
	return text
}

func (in *input) checked(name string) *bool { return changed(in, name, in.has(name)) }

// lines is never nil: an empty box means an empty list.
func (in *input) lines(name string) []string {
	lines := []string{}
	for line := range strings.Lines(in.text(name)) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

func (in *input) number(name string, least, most, absent int) int {
	text := models.Fold(in.text(name))
	if text == "" {
		return absent
	}
	number, err := strconv.Atoi(text)
	if err != nil || number < least || number > most {
		in.Fail(name, "must be a whole number from %d to %d", least, most)
		return absent
	}
	return number
}

// id is empty if none was chosen.
func (in *input) id(name string) models.ID {
	if ids := in.ids(name, 1); len(ids) > 0 {
		return ids[0]
	}
	return ""
}

func (in *input) requiredID(name string) models.ID {
	if in.text(name) == "" {
		in.Fail(name, "is required")
	}
	return in.id(name)
}

// ids is never nil: no ticked box means an empty list.
func (in *input) ids(name string, most int) []models.ID {
	ids := []models.ID{}
	for _, value := range in.values[name] {
		switch id := models.ID(value); {
		case id == "" || slices.Contains(ids, id):
		case !id.Valid():
			in.Fail(name, "must be one of the choices")
		case len(ids) == most:
			in.Fail(name, "must have at most %d choices", most)
			return ids
		default:
			ids = append(ids, id)
		}
	}
	return ids
}

// day is the start of a day in UTC, or the zero time if none was given.
func (in *input) day(name string) time.Time {
	text := strings.TrimSpace(in.text(name))
	day, err := time.Parse(time.DateOnly, text)
	if err != nil && text != "" {
		in.Fail(name, "must be a date such as 2030-12-31")
	}
	return day
}

// until is the last second of a day in UTC, or nil if none was given.
func (in *input) until(name string) *time.Time {
	day := in.day(name)
	if day.IsZero() {
		return nil
	}
	return new(day.Add(24*time.Hour - time.Second))
}

// choice is one of the allowed values; the first if none was sent.
func choice[T ~string](in *input, name string, allowed ...T) T {
	if chosen := T(in.text(name)); in.has(name) {
		if slices.Contains(allowed, chosen) {
			return chosen
		}
		in.Fail(name, "must be one of the choices")
	}
	return allowed[0]
}

// sentChoice is sent for a choice.
func sentChoice[T ~string](in *input, name string, allowed ...T) *T {
	if !in.has(name) {
		return nil
	}
	return changed(in, name, choice(in, name, allowed...))
}
