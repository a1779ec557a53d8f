// Package console_test uses the console as a browser without JavaScript does, on both stores.
package console_test

import (
	"path"
	"testing"

	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

// markup goes into names, titles and comments, and must come out as text.
const markup = `<img src=x onerror=alert(1)>"'&`

type site struct {
	*harness.Server
	admin *harness.Person
}

func each(t *testing.T, test func(*testing.T, site), settings ...harness.Settings) {
	harness.Each(t, func(t *testing.T, s *harness.Server) { test(t, site{s, s.Admin()}) }, settings...)
}

func (s site) signIn(tenant, name, password string) *visitor.Visitor {
	s.T.Helper()
	browser := visitor.New(s.T, s.URL)
	browser.Open("/login?tenant="+tenant).SignIn(name, password).Shows(200, "You are signed in")
	return browser
}

func (s site) asAdmin() *visitor.Visitor { return s.signIn("", "admin", harness.AdminPassword) }

// as creates a user with some roles, and signs them in to the API and to a browser.
func (s site) as(name string, roles ...string) (*harness.Person, *visitor.Visitor) {
	s.T.Helper()
	return s.admin.NewUser(name, roles...), s.signIn("", name, harness.Password)
}

// idOf is the id at the end of a page's address.
func idOf(page *visitor.Page) string { return path.Base(page.URL.Path) }

func publish(author *harness.Person, document harness.JSON) string {
	id := author.Post("/documents", document).Is(201).Str("id")
	author.Post("/documents/"+id+"/publish", nil).Is(200)
	return id
}
