package visitor

import (
	"cmp"
	"mime/multipart"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"
)

func has(node *html.Node, name string) bool {
	return slices.ContainsFunc(node.Attr, func(attr html.Attribute) bool { return attr.Key == name })
}

func textOf(node *html.Node) (text string) {
	for child := range node.Descendants() {
		if child.Type == html.TextNode {
			text += child.Data
		}
	}
	return text
}

// Texts are those of the elements of a kind, with white space squeezed.
func (p *Page) Texts(element string) (texts []string) {
	for _, node := range p.elements(element) {
		texts = append(texts, strings.Join(strings.Fields(textOf(node)), " "))
	}
	return texts
}

// Lacks demands that some texts are absent.
func (p *Page) Lacks(texts ...string) *Page {
	p.visitor.T.Helper()
	for _, text := range texts {
		require.NotContains(p.visitor.T, html.UnescapeString(p.Body), text, "at %s", p.URL)
	}
	return p
}

// Value is what the first field with a name would send.
func (p *Page) Value(name string) string {
	for _, form := range p.elements("form") {
		if values := valuesOf(form); values.Has(name) {
			return values.Get(name)
		}
	}
	require.Fail(p.visitor.T, "no such field", "%q at %s", name, p.URL)
	return ""
}

// valuesOf is what a browser sends for a form that nobody has touched.
func valuesOf(form *html.Node) url.Values {
	values := url.Values{}
	for field := range form.Descendants() {
		switch name := attribute(field, "name"); {
		case field.Data == "input" && (attribute(field, "type") != "checkbox" || has(field, "checked")):
			values.Add(name, attribute(field, "value"))
		case field.Data == "textarea":
			values.Add(name, strings.ReplaceAll(textOf(field), "\n", "\r\n"))
		case field.Data == "option" && field.Parent.Data == "select":
			if name = attribute(field.Parent, "name"); !values.Has(name) || has(field, "selected") {
				values.Set(name, attribute(field, "value"))
			}
		}
	}
	return values
}

// fill finds the first button with a text or a label, and gives where its form goes and what it sends.
func (p *Page) fill(label string, pairs []string) (form *html.Node, address string, values url.Values) {
	t := p.visitor.T
	t.Helper()
	for _, form := range p.elements("form") {
		for button := range form.Descendants() {
			if button.Data != "button" || attribute(button, "type") == "button" || cmp.Or(attribute(button, "aria-label"), textOf(button)) != label {
				continue
			}
			values, typed := valuesOf(form), url.Values{}
			if name := attribute(button, "name"); name != "" {
				values.Set(name, attribute(button, "value"))
			}
			for pair := range slices.Chunk(pairs, 2) {
				require.True(t, slices.ContainsFunc(slices.Collect(form.Descendants()), func(field *html.Node) bool { return attribute(field, "name") == pair[0] }),
					"the form of %q has no field %q", label, pair[0])
				typed.Add(pair[0], pair[1])
				values[pair[0]] = typed[pair[0]]
			}
			return form, p.resolve(cmp.Or(attribute(button, "formaction"), attribute(form, "action"))), values
		}
	}
	require.Fail(t, "no such button", "%q, %d at %s: %s", label, p.Status, p.URL, p.Texts("main"))
	return nil, "", nil
}

// Press fills in the form of the first button with a text, from names and values in turn, and presses the button.
func (p *Page) Press(label string, pairs ...string) *Page {
	p.visitor.T.Helper()
	form, address, values := p.fill(label, pairs)
	if attribute(form, "method") == "post" {
		return p.visitor.Post(address, values)
	}
	address, _, _ = strings.Cut(address, "?")
	return p.visitor.Open(address + "?" + values.Encode())
}

// Upload is Press for a form with one file.
func (p *Page) Upload(label, field, content string) *Page {
	t := p.visitor.T
	t.Helper()
	_, address, values := p.fill(label, nil)
	values.Del(field)
	var body strings.Builder
	parts := multipart.NewWriter(&body)
	for name := range values {
		require.NoError(t, parts.WriteField(name, values.Get(name)))
	}
	file, err := parts.CreateFormFile(field, "upload")
	require.NoError(t, err)
	_, err = file.Write([]byte(content))
	require.NoError(t, cmp.Or(err, parts.Close()))
	return p.visitor.send(http.MethodPost, address, parts.FormDataContentType(), body.String())
}
