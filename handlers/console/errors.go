package console

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/services/people/userimport"
	"authcenter/web"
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
		c.fields[name] = cmp.Or(c.fields[name], p.fieldMessage(c.Code, field))
	}
	switch general := p.Explain(err, c.Problem); {
	case len(c.Errors) > 0:
		c.Text = p.maybe("common.check_fields")
	case c.Code == models.Conflict || c.Code == models.LastAdmin || c.Code == models.QuotaExceeded || c.Code == models.PermissionDenied:
		if c.Text = general; models.ReasonOf(err) == "" {
			c.Text = cmp.Or(web.Worded(p.locale, c.Said), general)
		}
	default:
		c.Text = general
	}
	return c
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

// RowMessage says why a row of an import failed, or what of it was left behind.
func (p *page) RowMessage(row userimport.Result) string {
	return p.Either(row.Message, web.InChinese(row.Cause))
}

// Either picks by the page's language, or the English text if there is no other.
func (p *page) Either(english, chinese string) string {
	if p.locale == models.Chinese {
		return cmp.Or(chinese, english)
	}
	return english
}

func (p *page) fieldMessage(code models.Code, field models.FieldError) string {
	text := web.Worded(p.locale, field.Said)
	switch {
	case text != "":
		return text
	case code == models.WeakPassword:
		return p.maybe("field.password.WEAK_PASSWORD", "MinLength", p.PasswordMinLength())
	}
	// What a library says of a mistake, such as CEL's line and column, has no translation but says more than ours.
	return p.maybe("common.invalid") + "（" + field.Message + "）"
}
