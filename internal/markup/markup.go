// Package markup turns a document's content into safe HTML and into plain text.
package markup

import (
	"regexp"
	"strings"
	"sync"

	"github.com/microcosm-cc/bluemonday"
	"golang.org/x/net/html"
	"golang.org/x/net/html/atom"

	"authcenter/models"
)

var sanitizer = sync.OnceValue(func() *bluemonday.Policy {
	policy := bluemonday.UGCPolicy().RequireNoReferrerOnLinks(true)
	policy.AllowAttrs("class").Matching(regexp.MustCompile(`^language-[\w+#-]+$`)).OnElements("code")
	return policy
})

// Render gives HTML that can run no script and load no style or frame.
// Markdown that would cost too much to convert is shown as plain text.
func Render(contentType, content string) (string, error) {
	switch contentType {
	case models.HTML:
		return sanitizer().Sanitize(content), nil
	case models.Markdown:
		if converted, err := convert(content); err != nil {
			return "", err
		} else if converted != nil {
			return sanitizer().SanitizeReader(converted).String(), nil
		}
	}
	return "<pre>" + html.EscapeString(content) + "</pre>", nil
}

// Text is the content without HTML's tags, scripts and styles. Markdown reads well as it is.
func Text(contentType, content string) string {
	if contentType != models.HTML {
		return content
	}
	var text strings.Builder
	tokens := html.NewTokenizer(strings.NewReader(content))
	for hidden := false; ; {
		switch kind := tokens.Next(); kind {
		case html.ErrorToken:
			return text.String()
		case html.TextToken:
			if !hidden {
				text.Write(tokens.Text())
			}
		case html.StartTagToken, html.EndTagToken, html.SelfClosingTagToken:
			name, _ := tokens.TagName()
			switch atom.Lookup(name) {
			case atom.Script, atom.Style:
				hidden = kind == html.StartTagToken
			case atom.A, atom.B, atom.I, atom.U, atom.S, atom.Em, atom.Strong, atom.Span, atom.Code, atom.Mark, atom.Small, atom.Sub, atom.Sup:
				// These can stand inside a word.
			default:
				text.WriteByte('\n')
			}
		}
	}
}
