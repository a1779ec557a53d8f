// Package visitor uses the hosted pages as a browser without JavaScript does: it keeps cookies, follows redirects and submits forms.
package visitor

import (
	"context"
	"io"
	"net"
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"
)

// Visitor is one browser profile.
type Visitor struct {
	T    *testing.T
	Base string
	// Header is sent with every request.
	Header http.Header
	Client *http.Client
}

// New follows redirects only to base and the other given origins. A redirect elsewhere is returned, not requested.
func New(t *testing.T, base string, others ...string) *Visitor {
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	transport := &http.Transport{DialContext: func(ctx context.Context, network, address string) (net.Conn, error) {
		// Every name, such as wiki.localhost, is this machine.
		_, port, _ := net.SplitHostPort(address)
		return new(net.Dialer).DialContext(ctx, network, "127.0.0.1:"+port)
	}}
	t.Cleanup(transport.CloseIdleConnections)
	follow := func(next *http.Request, via []*http.Request) error {
		known := func(origin string) bool { return strings.HasPrefix(next.URL.String(), origin+"/") }
		if len(via) > 15 || !known(base) && !slices.ContainsFunc(others, known) {
			return http.ErrUseLastResponse
		}
		return nil
	}
	return &Visitor{T: t, Base: base, Header: http.Header{}, Client: &http.Client{Jar: jar, Transport: transport, CheckRedirect: follow, Timeout: time.Minute}}
}

// Page is where a navigation ended.
type Page struct {
	visitor *Visitor
	URL     *url.URL
	Status  int
	Header  http.Header
	Body    string
}

// Open goes to an address, or to a path below Base.
func (v *Visitor) Open(address string) *Page {
	v.T.Helper()
	return v.send(http.MethodGet, address, "", "")
}

// Post sends exactly these values as a form.
func (v *Visitor) Post(address string, values url.Values) *Page {
	v.T.Helper()
	return v.send(http.MethodPost, address, "application/x-www-form-urlencoded", values.Encode())
}

func (v *Visitor) send(method, address, contentType, form string) *Page {
	v.T.Helper()
	if strings.HasPrefix(address, "/") {
		address = v.Base + address
	}
	request, err := http.NewRequest(method, address, strings.NewReader(form))
	require.NoError(v.T, err)
	if request.Header = v.Header.Clone(); method == http.MethodPost {
		request.Header.Set("Content-Type", contentType)
	}
	response, err := v.Client.Do(request)
	require.NoError(v.T, err)
	body, err := io.ReadAll(response.Body)
	require.NoError(v.T, err)
	require.NoError(v.T, response.Body.Close())
	return &Page{visitor: v, URL: response.Request.URL, Status: response.StatusCode, Header: response.Header, Body: string(body)}
}

// Shows demands a status and some texts.
func (p *Page) Shows(status int, texts ...string) *Page {
	t := p.visitor.T
	t.Helper()
	require.Equal(t, status, p.Status, "%s, Location %q: %s", p.URL, p.Header.Get("Location"), p.Body)
	for _, text := range texts {
		require.Contains(t, html.UnescapeString(p.Body), text)
	}
	return p
}

// LeavesFor demands a redirect to an address, and returns the query that was added to it.
func (p *Page) LeavesFor(address string) url.Values {
	t := p.visitor.T
	t.Helper()
	location, query, _ := strings.Cut(p.Header.Get("Location"), "?")
	require.Equal(t, address, location, "%d at %s: %s", p.Status, p.URL, p.Body)
	values, err := url.ParseQuery(query)
	require.NoError(t, err)
	return values
}

func (p *Page) elements(name string) (found []*html.Node) {
	document, err := html.Parse(strings.NewReader(p.Body))
	require.NoError(p.visitor.T, err)
	for node := range document.Descendants() {
		if node.Type == html.ElementNode && node.Data == name {
			found = append(found, node)
		}
	}
	return found
}

func attribute(node *html.Node, name string) string {
	for _, attr := range node.Attr {
		if attr.Key == name {
			return attr.Val
		}
	}
	return ""
}

func (p *Page) resolve(reference string) string {
	address, err := p.URL.Parse(reference)
	require.NoError(p.visitor.T, err)
	return address.String()
}

// Follow opens the link with a text.
func (p *Page) Follow(text string) *Page {
	p.visitor.T.Helper()
	for _, link := range p.elements("a") {
		for child := range link.Descendants() {
			if strings.TrimSpace(child.Data) == text {
				return p.visitor.Open(p.resolve(attribute(link, "href")))
			}
		}
	}
	require.Fail(p.visitor.T, "no such link", "%q in %s", text, p.Body)
	return nil
}

// Submit fills in the first form that has all the named fields, from names and values in turn, and sends it.
func (p *Page) Submit(pairs ...string) *Page {
	p.visitor.T.Helper()
	for _, form := range p.elements("form") {
		values, named, complete := url.Values{}, map[string]bool{}, true
		for field := range form.Descendants() {
			name := attribute(field, "name")
			if named[name] = true; name != "" && field.Data == "input" {
				values.Set(name, attribute(field, "value"))
			}
		}
		for pair := range slices.Chunk(pairs, 2) {
			values.Set(pair[0], pair[1])
			complete = complete && named[pair[0]]
		}
		switch action := p.resolve(attribute(form, "action")); {
		case !complete:
		case attribute(form, "method") == "post":
			return p.visitor.Post(action, values)
		default:
			return p.visitor.Open(action + "?" + values.Encode())
		}
	}
	require.Fail(p.visitor.T, "no such form", "%d at %s: %s", p.Status, p.URL, p.Body)
	return nil
}

// SignIn submits the password form.
func (p *Page) SignIn(name, password string) *Page {
	p.visitor.T.Helper()
	return p.Submit("username", name, "password", password)
}
