package console

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"authcenter/handlers/pages"
	"authcenter/models"
	"authcenter/web"
)

// data is what a handler gives its template.
type data map[string]any

// page is what a template sees. Those of its methods that return HTML render a template of shared/parts.html.
type page struct {
	*pages.Page
	// Me is nil if nobody is signed in.
	Me *models.User
	// Content is rendered before the frame, so that the frame can show the errors that no field took.
	Content    template.HTML
	r          *request
	templates  *template.Template
	locale     string
	shownError shownError
	dialogs    int
	once       string
}

// show renders a page of web/templates/console.
func (r *request) show(name string, shown data) error {
	if err := r.ctx.Err(); errors.Is(err, context.Canceled) {
		// The browser has left.
		return err
	}
	if err := r.query.Err(); err != nil && r.failure == nil {
		r.failure = err
	}
	templates, err := web.ConsolePage(name)
	if err != nil {
		return err
	}
	p, status := &page{Page: &pages.Page{Visit: r.Visit, Data: shown}, r: r, templates: templates, locale: r.Locale()}, http.StatusOK
	if r.caller != nil {
		p.Me = r.actor.User
	}
	if r.failure != nil {
		p.shownError = p.localize(r.failure)
		status = p.shownError.Status
	}
	if p.Content, err = p.part("content", p); err != nil {
		return err
	}
	var body bytes.Buffer
	if err := templates.ExecuteTemplate(&body, "frame", p); err != nil {
		return err
	}
	r.Send(status, body.Bytes())
	return nil
}

func (p *page) part(name string, shown any) (template.HTML, error) {
	var rendered strings.Builder
	err := p.templates.ExecuteTemplate(&rendered, name, shown)
	return template.HTML(rendered.String()), err //nolint:gosec // html/template wrote it
}

// T is a message of web/locales, filled in from names and values in turn.
func (p *page) T(id string, pairs ...any) (string, error) { return web.Text(p.locale, id, pairs...) }

// maybe is a message that need not exist.
func (p *page) maybe(id string, pairs ...any) string {
	text, _ := p.T(id, pairs...)
	return text
}

// Word is the message KIND.VALUE, or the value itself if it has none.
func (p *page) Word(kind string, value any) string {
	return cmp.Or(p.maybe(fmt.Sprint(kind, ".", value)), fmt.Sprint(value))
}

// At is the address of a page of the console, from the parts of its path.
func (p *page) At(parts ...any) string {
	path := pages.HomePage
	for _, part := range parts {
		path += "/" + fmt.Sprint(part)
	}
	return p.Path(path)
}

// With is the page's address with some of its query replaced, from names and values in turn. It goes back to page 1.
func (p *page) With(pairs ...any) string {
	query := p.Request.URL.Query()
	for _, name := range []string{"page", "done", "ui_locales"} {
		query.Del(name)
	}
	for i := 0; i+1 < len(pairs); i += 2 {
		query.Set(fmt.Sprint(pairs[i]), fmt.Sprint(pairs[i+1]))
	}
	for name := range query {
		if query.Get(name) == "" {
			query.Del(name)
		}
	}
	return "?" + query.Encode()
}

// Filtered reports whether any of the named parts of the query is set.
func (p *page) Filtered(names ...string) bool {
	for _, name := range names {
		if p.Query(name) != "" {
			return true
		}
	}
	return false
}

// Done says what the form that led here achieved.
func (p *page) Done() string { return p.maybe("done." + models.Clip(p.Query("done"), 32)) }

// Number groups the digits.
func (p *page) Number(n any) string { return message.NewPrinter(language.English).Sprint(n) }

// Name is what to call a user, or the copy of one.
func (p *page) Name(who any) string {
	switch who := who.(type) {
	case *models.User:
		return cmp.Or(who.Profile.Name, who.Label())
	case models.Person:
		return cmp.Or(who.Name, who.Username, p.maybe("common.nameless"))
	}
	return ""
}

func moment(value any) time.Time {
	if pointer, ok := value.(*time.Time); ok && pointer != nil {
		return pointer.UTC()
	}
	at, _ := value.(time.Time)
	return at.UTC()
}

// Time shows a time, or a pointer to one, in UTC; the script puts it into the browser's zone.
func (p *page) Time(value any) (template.HTML, error) {
	return p.part("time", data{"At": moment(value), "Layout": "2006-01-02 15:04 UTC", "Kind": "time"})
}

// Date is Time without the hour.
func (p *page) Date(value any) (template.HTML, error) {
	return p.part("time", data{"At": moment(value), "Layout": time.DateOnly, "Kind": "date"})
}

// Past reports whether a time, or a pointer to one, is set and has come.
func (p *page) Past(value any) bool {
	return !moment(value).IsZero() && !p.r.Clock.Now().Before(moment(value))
}

// Badge shows a status.
func (p *page) Badge(status any) (template.HTML, error) {
	return p.part("badge", data{"Status": status, "Text": p.Word("status", status)})
}

// Standing is Badge for an account or a tenant, where "pending" and "inactive" mean something else.
func (p *page) Standing(status models.Status) (template.HTML, error) {
	return p.part("badge", data{"Status": status, "Text": p.Word("standing", status)})
}

// Stage is a text's status, or what its reviewer said if that is the latest news.
func (p *page) Stage(status models.Status, workflow models.Workflow) string {
	switch {
	case status == models.Pending && workflow.Approved:
		return "approved"
	case workflow.Rejected(status):
		return "rejected"
	}
	return string(status)
}

// Device names the browser and system of a user agent, if we know them.
func (p *page) Device(userAgent string) string { return pages.DeviceName(userAgent) }

// Words splits a list that is separated by spaces.
func (p *page) Words(list string) []string { return strings.Fields(list) }

// Empty stands in for a list, with the messages ID.empty and ID.empty_hint.
func (p *page) Empty(icon, id string) (template.HTML, error) {
	return p.part("empty", data{"Page": p, "Icon": icon, "ID": id})
}

// Prose is a document's content or an answer.
func (p *page) Prose(contentType, content string) (template.HTML, error) {
	safe, err := p.r.Knowledge.Embed(p.r.ctx, p.r.tenant, contentType, content)
	return template.HTML(safe), err //nolint:gosec // sanitized
}

// Pager links to the neighbours of this page of a list.
func (p *page) Pager(total int64) (template.HTML, error) {
	return p.PagerOf("page", int(total), pageSize)
}

// PagerOf is Pager for another parameter or size of page.
func (p *page) PagerOf(parameter string, total, size int) (template.HTML, error) {
	current, last := p.r.query.number(parameter, 1, maxPage, 1), max(1, (total+size-1)/size)
	if current == 1 && last == 1 {
		return "", nil
	}
	shown := data{"Page": p, "Current": current, "Last": last, "Total": total, "Label": "pager." + parameter}
	if current > 1 {
		shown["Previous"] = p.With("page", p.Query("page"), parameter, min(current-1, last))
	}
	if current < last {
		shown["Next"] = p.With("page", p.Query("page"), parameter, current+1)
	}
	return p.part("pager", shown)
}
