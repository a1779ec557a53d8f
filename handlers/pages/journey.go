package pages

import (
	"net/url"
	"path"
	"strings"
	"unicode"

	"authcenter/models"
)

// Journey is where a person is going while they sign in. It travels in the query of
// each page, so every tab has its own. Anyone can write one: it says what to show and
// where to go next, and the page at Next decides who gets in.
type Journey struct {
	// Next is a path of this server, below the public URL, with its query.
	Next string
	// ClientID names the application, which gives the tenant. Without one, Tenant does.
	ClientID, Tenant string
	// Hint fills in the name.
	Hint string
	// Locale, if set, overrides the browser's language.
	Locale string
	// Fresh asks for a sign-in even if the browser has one.
	Fresh bool
}

// JourneyOf reads a journey from a query. It drops a Next that could lead off this server.
func JourneyOf(query url.Values) Journey {
	journey := Journey{
		ClientID: models.Clip(query.Get("client_id"), 64), Tenant: models.Clip(query.Get("tenant"), 256),
		Hint: models.Clip(query.Get("login_hint"), 320), Locale: models.Clip(query.Get("ui_locales"), 64), Fresh: query.Get("prompt") == "login",
	}
	if next := query.Get("next"); isLocal(next) {
		journey.Next = next
	}
	return journey
}

func isLocal(address string) bool {
	target, _, _ := strings.Cut(address, "?")
	return strings.HasPrefix(target, "/") && !strings.ContainsAny(target, `\%#`) && !strings.ContainsFunc(address, unicode.IsControl) &&
		(target == "/" || path.Clean(target) == strings.TrimSuffix(target, "/") && target != "//")
}

// maxKeptJourney is more than the longest address that forward-auth returns to.
const maxKeptJourney = 16 << 10

// kept is what a mailed link remembers of the journey. It stays on the server: it can hold an application's state.
func (j Journey) kept() string {
	query := strings.TrimPrefix(Journey{Next: j.Next, ClientID: j.ClientID}.On(""), "?")
	if len(query) > maxKeptJourney {
		return ""
	}
	return query
}

// On adds the journey to the address of a page.
func (j Journey) On(address string) string {
	query := map[string]string{"next": j.Next, "client_id": j.ClientID, "tenant": j.Tenant, "login_hint": j.Hint, "ui_locales": j.Locale}
	if j.Fresh {
		query["prompt"] = "login"
	}
	return models.WithQuery(address, query)
}
