package pages

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"net/http"
	"strconv"
	"strings"
	"time"

	"authcenter/config"
	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/web"
)

// Render shows a page of web/templates/pages. The template finds data in .Data.
func (v *Visit) Render(status int, name string, data any) error {
	return v.render(status, name, &Page{Visit: v, Data: data})
}

// Retry shows a form again with what went wrong: the message field.FIELD.CODE
// beside each bad field that has one, or else error.CODE above the form.
func (v *Visit) Retry(name string, data any, err error) error {
	failure := problem.From(v.gin, err)
	shown := &Page{Visit: v, Data: data, fieldErrors: map[string]string{}}
	for _, field := range failure.Errors {
		if text, err := v.T("field."+field.Field+"."+string(failure.Code), "Detail", field.Message, "MinLength", shown.PasswordMinLength()); err == nil {
			shown.fieldErrors[field.Field] = text
		}
	}
	if len(shown.fieldErrors) == 0 {
		shown.Alert = v.explain(failure)
	}
	return v.render(failure.Status, name, shown)
}

// Notice is a page that only tells something.
type Notice struct {
	// ID has the messages ID.title and ID.text; the text may use Name.
	ID, Name string
	// Detail is for whoever is asked to help.
	Detail string
	// User, if set, is shown as the one who is signed in.
	User *models.User
	// Link, if set, is offered as a button with the message LinkLabel.
	Link, LinkLabel string
	// Bad is set from the status.
	Bad bool
}

// Notify shows a notice.
func (v *Visit) Notify(status int, notice Notice) error {
	notice.Bad = status >= http.StatusBadRequest
	return v.Render(status, "notice", notice)
}

// RefuseLink answers a request from an application whose return address cannot be trusted. It never redirects.
func (v *Visit) RefuseLink(detail string) error {
	return v.Notify(http.StatusBadRequest, Notice{ID: "bad_link", Detail: detail})
}

// RefuseEntry tells a person that a place is closed to them, and offers to make the journey as someone else.
func (v *Visit) RefuseEntry(place string, user *models.User, retry Journey) error {
	retry.Fresh = true
	return v.Notify(http.StatusForbidden, Notice{ID: "no_entry", Name: place, User: user, Link: retry.On(v.Path("/login")), LinkLabel: "no_entry.switch"})
}

// Locale is the language of the page.
func (v *Visit) Locale() string {
	return web.Locale(v.site.Config.Locale, strings.ReplaceAll(v.Journey.Locale, " ", ","), v.Cookie(localeCookie), v.Request.Header.Get("Accept-Language"))
}

// KeepLocale makes a language that the address asks for that of this browser's later pages.
func (v *Visit) KeepLocale() {
	if v.Journey.Locale != "" {
		v.SetCookie(localeCookie, v.Locale(), 365*24*time.Hour)
	}
}

// Problem is the public side of an error, which it also hands to the access log.
func (v *Visit) Problem(err error) *problem.Problem { return problem.From(v.gin, err) }

// Explain puts an error into the person's language: by its reason if that has a message, and otherwise by its code.
func (v *Visit) Explain(err error, failure *problem.Problem) string {
	return cmp.Or(v.worded(err), v.explain(failure))
}

// Detail is an error's own text, for a Notice, in the person's language if it has a wording there.
func (v *Visit) Detail(err error) string {
	if known, ok := errors.AsType[*models.Error](err); ok {
		return v.detail(known.Said, known.Fields, err.Error())
	}
	return err.Error()
}

func (v *Visit) detail(said *models.Message, fields []models.FieldError, english string) string {
	var field string
	if len(fields) > 0 {
		said, field = fields[0].Said, fields[0].Field+"："
	}
	if text := web.Worded(models.Chinese, said); text != "" && v.Locale() == models.Chinese {
		return field + text
	}
	return english
}

// T is a message of web/locales, filled in from names and values in turn.
func (v *Visit) T(id string, pairs ...any) (string, error) { return web.Text(v.Locale(), id, pairs...) }

// explain puts a problem into the person's language, if its code has a message.
func (v *Visit) explain(failure *problem.Problem) string {
	wait, _ := strconv.ParseFloat(v.gin.Writer.Header().Get("Retry-After"), 64)
	text, _ := v.T("error."+string(failure.Code), "Minutes", math.Ceil(wait/60), "Seconds", wait)
	return cmp.Or(text, failure.Detail)
}

func (v *Visit) render(status int, name string, shown *Page) error {
	var body bytes.Buffer
	if err := web.Render(&body, name, shown); err != nil {
		return err
	}
	v.Send(status, body.Bytes())
	return nil
}

// Send answers with a finished page, under the content policy that all pages have.
func (v *Visit) Send(status int, body []byte) {
	own := "'self'"
	if v.Elsewhere {
		own = v.site.Config.Server.Origin()
	}
	images := own + " data:"
	if origin, remote := config.OriginOf(v.site.Config.Branding.Logo); remote {
		images += " " + origin
	}
	var frames string
	if v.framesOthers {
		// By scheme, since an application's logout page may redirect, and a policy cannot name an IPv6 address.
		frames = "; frame-src https: http:"
	}
	header := v.gin.Writer.Header()
	// No form-action: browsers apply it to every redirect after a form, even those that an application makes.
	header.Set("Content-Security-Policy", "default-src 'none'; style-src "+own+"; script-src "+own+"; connect-src "+own+"; img-src "+images+frames+
		"; base-uri 'none'; frame-ancestors 'none'")
	// Under no-referrer, a browser would hide the Origin of our own forms from us.
	header.Set("Referrer-Policy", "same-origin")
	header.Set("Content-Language", v.Locale())
	// A form that failed is no challenge for a bearer token.
	header.Del("WWW-Authenticate")
	v.gin.Data(status, "text/html; charset=utf-8", body)
}
