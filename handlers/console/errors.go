package console

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"authcenter/middleware/problem"
	"authcenter/models"
)

// shownError is a failure in the person's language.
type shownError struct {
	*problem.Problem
	Text string
	// fields holds the messages that no field has shown yet.
	fields map[string]string
}

func (p *page) localize(err error) shownError {
	c := shownError{Problem: p.Problem(err), fields: map[string]string{}}
	for _, field := range c.Errors {
		name, _, _ := strings.Cut(field.Field, "[")
		text := p.translate(field.Message)
		if text == "" && c.Code == models.WeakPassword && p.locale == models.Chinese {
			text = p.maybe("field.password.WEAK_PASSWORD", "MinLength", p.PasswordMinLength())
		}
		c.fields[name] = cmp.Or(c.fields[name], text, p.untranslated(p.maybe("common.invalid"), sentence(field.Message)))
	}
	switch general := p.Explain(err, c.Problem); {
	case len(c.Errors) > 0:
		c.Text = p.maybe("common.check_fields")
	case c.Code == models.Conflict || c.Code == models.LastAdmin || c.Code == models.QuotaExceeded || c.Code == models.PermissionDenied:
		if c.Text = general; models.ReasonOf(err) == "" {
			c.Text = cmp.Or(p.translate(c.Detail), p.untranslated(general, c.Detail))
		}
	default:
		c.Text = general
	}
	return c
}

var (
	digits  = regexp.MustCompile(`\d+`)
	letters = regexp.MustCompile(`[a-z]+`)
)

// translate words a service's English message by the longest message said.ITS_FIRST_WORDS, in which A and B are its numbers.
func (p *page) translate(english string) string {
	numbers := append(digits.FindAllString(english, 2), "", "")
	for words := letters.FindAllString(strings.ToLower(english), 8); len(words) > 0; words = words[:len(words)-1] {
		if text := p.maybe("said."+strings.Join(words, "_"), "A", numbers[0], "B", numbers[1]); text != "" {
			return text
		}
	}
	return ""
}

// untranslated keeps an English message that has no translation: it says more than the general one.
func (p *page) untranslated(general, english string) string {
	if p.locale != models.Chinese || general == english {
		return english
	}
	return general + "（" + english + "）"
}

func sentence(clause string) string {
	runes := []rune(strings.TrimSuffix(clause, ".") + ".")
	runes[0] = unicode.ToUpper(runes[0])
	return string(runes)
}

// take hands a field its message.
func (c *shownError) take(field string) string {
	defer delete(c.fields, field)
	return c.fields[field]
}

// Failure is nil unless something went wrong.
func (p *page) Failure() *problem.Problem { return p.shownError.Problem }

// Alerts are the messages for the top of the page: the general one, or those of the fields that the page does not have.
func (p *page) Alerts() []string {
	if len(p.shownError.fields) > 0 {
		return slices.Compact(slices.Sorted(maps.Values(p.shownError.fields)))
	}
	if p.shownError.Problem == nil {
		return nil
	}
	return []string{p.shownError.Text}
}

// Said is a service's message, in the person's language if it has a translation.
func (p *page) Said(english string) string {
	if p.locale != models.Chinese {
		return english
	}
	return cmp.Or(p.translate(english), english)
}

// Worded is a refusal in the person's language, or empty if it has no wording of its own.
func (p *page) Worded(refusal error) string {
	return p.maybe("reason."+models.ReasonOf(refusal), models.ValuesOf(refusal)...)
}
