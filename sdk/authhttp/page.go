package authhttp

import (
	"fmt"
	"html"
	"net/http"
	"strconv"
	"strings"
)

// wantsPage tells a person's navigation from a script's request, which could not follow a redirect to sign in.
func wantsPage(r *http.Request) bool {
	if mode := r.Header.Get("Sec-Fetch-Mode"); mode != "" {
		return mode == "navigate"
	}
	return strings.Contains(r.Header.Get("Accept"), "text/html")
}

// wording is a page's text and its one link or button.
type wording struct{ text, action string }

var wordings = map[string]map[int]wording{
	"en": {
		http.StatusUnauthorized:       {"You are not signed in, or signing in took too long.", "Sign in"},
		http.StatusForbidden:          {"You do not have access to this page.", "Use another account"},
		http.StatusServiceUnavailable: {"Signing in is unavailable for now.", "Try again"},
	},
	"zh-CN": {
		http.StatusUnauthorized:       {"您尚未登录，或登录已超时。", "登录"},
		http.StatusForbidden:          {"您无权访问此页面。", "使用其他账号"},
		http.StatusServiceUnavailable: {"登录服务暂时不可用。", "重试"},
	},
}

// The page sets no style, so it needs nothing of the application's content policy.
const page = `<!doctype html>
<html lang="%s"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>%[2]s</title><h1>%[2]s</h1>%s</html>
`

// fail answers with a short page or a problem document. returnTo is where signing in again leads.
func (s *SignIn) fail(w http.ResponseWriter, r *http.Request, failure *Error, returnTo string) {
	w.Header().Set("Cache-Control", "no-store")
	if s.config.OnError != nil {
		s.config.OnError(w, r, failure)
		return
	}
	language := "en"
	if strings.HasPrefix(strings.ToLower(r.Header.Get("Accept-Language")), "zh") {
		language = "zh-CN"
	}
	words, worded := wordings[language][failure.Status]
	if !worded || !wantsPage(r) {
		writeProblem(w, failure)
		return
	}
	action := `<p><a href="` + html.EscapeString(s.loginAddress(returnTo)) + `">` + words.action + `</a></p>`
	if failure.Status == http.StatusForbidden {
		action = `<form method="post" action="` + html.EscapeString(s.address("logout")) + `"><button>` + words.action + `</button></form>`
	}
	if failure.RetryAfter > 0 {
		w.Header().Set("Retry-After", strconv.Itoa(int(failure.RetryAfter.Seconds())))
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.WriteHeader(failure.Status)
	_, _ = fmt.Fprintf(w, page, language, words.text, action) //nolint:gosec // our own words, and addresses that are escaped
}
