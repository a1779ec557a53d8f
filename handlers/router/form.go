package router

import (
	"io"
	"mime"
	"net/http"
	"net/url"
	"strings"
)

const formType = "application/x-www-form-urlencoded"

// keepSemicolons escapes what Go's parsers would refuse or drop. To every browser and RFC 6749 a semicolon is plain text.
func keepSemicolons(encoded string) string { return strings.ReplaceAll(encoded, ";", "%3B") }

// HasForm reports whether a request posts a URL-encoded form.
func HasForm(r *http.Request) bool {
	contentType := r.Header.Get("Content-Type")
	if contentType != formType {
		contentType, _, _ = mime.ParseMediaType(contentType)
	}
	return r.Method == http.MethodPost && contentType == formType
}

// ParseForm is the request's ParseForm, but keeps semicolons. For a small form without
// a query it needs one buffer and one map, where that makes several.
func ParseForm(r *http.Request) (err error) {
	if r.PostForm != nil || !HasForm(r) {
		return r.ParseForm()
	}
	var body []byte
	if r.ContentLength > 0 && r.ContentLength <= DefaultMaxBody {
		body = make([]byte, r.ContentLength)
		_, err = io.ReadFull(r.Body, body)
	} else {
		body, err = io.ReadAll(r.Body) // The route's policy has bounded it.
	}
	if err == nil {
		r.PostForm, err = url.ParseQuery(keepSemicolons(string(body)))
	}
	if err != nil || r.URL.RawQuery == "" {
		r.Form = r.PostForm
		return err
	}
	return r.ParseForm()
}
