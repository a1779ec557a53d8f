// Package knowledge_test drives the knowledge base through the real router, on both stores.
package knowledge_test

import (
	"maps"
	"net/url"
	"testing"

	"github.com/stretchr/testify/require"

	"authcenter/services/platform/datasync"
	"authcenter/tests/harness"
)

type JSON = harness.JSON

const noSuchID = "0123456789abcdef01234567"

// site is an instance with one person in each built-in role.
type site struct {
	*harness.Server
	admin, editor, author, reader *harness.Person
}

func newSite(server *harness.Server) *site {
	admin := server.Admin()
	return &site{server, admin, admin.NewUser("editor", "Editor"), admin.NewUser("author", "Author"), admin.NewUser("reader")}
}

func eachSite(t *testing.T, test func(t *testing.T, s *site), settings ...harness.Settings) {
	harness.Each(t, func(t *testing.T, server *harness.Server) { test(t, newSite(server)) }, settings...)
}

// category creates one under parent, which may be empty.
func (s *site) category(name, parent string) string {
	s.T.Helper()
	return s.admin.Post("/categories", JSON{"name": name, "parent_id": parent}).Is(201).Str("id")
}

func (s *site) tag(name string) string {
	s.T.Helper()
	return s.editor.Post("/tags", JSON{"name": name}).Is(201).Str("id")
}

// draft returns the path of a new draft.
func draft(by *harness.Person, title string, fields JSON) string {
	by.T.Helper()
	body := JSON{"title": title, "content": "Text."}
	maps.Copy(body, fields)
	return "/documents/" + by.Post("/documents", body).Is(201).Str("id")
}

// published returns the path of a new published document by the author.
func (s *site) published(title string, fields JSON) string {
	s.T.Helper()
	return s.publishedBy(s.author, title, fields)
}

func (s *site) publishedBy(by *harness.Person, title string, fields JSON) string {
	s.T.Helper()
	path := draft(by, title, fields)
	s.admin.Post(path+"/publish", nil).Is(200)
	return path
}

// titles are those of a list that fits one page; its total must agree.
func titles(who *harness.Person, path string) []string {
	who.T.Helper()
	list := who.Get(path).Is(200)
	found := list.Strs("items.#.title")
	require.Equal(who.T, len(found), list.Int("total"), path)
	return found
}

func found(who *harness.Person, q string) []string {
	who.T.Helper()
	return titles(who, "/documents?q="+url.QueryEscape(q))
}

// settle waits for the sync job, and then holds it to the reconciler.
func (s *site) settle() {
	s.T.Helper()
	harness.Eventually(s.T, "the backlog is empty", func() bool { return s.admin.Get("/sync").Is(200).Int("total") == 0 })
	require.Empty(s.T, s.drift())
}

func (s *site) drift() (drift []string) {
	s.T.Helper()
	require.NoError(s.T, s.App.Sync.Reconcile(s.T.Context(), s.App.DefaultTenant, false, func(d datasync.Drift) { drift = append(drift, d.Collection+" "+d.Field) }))
	return drift
}

func (s *site) audited(actions ...string) {
	s.T.Helper()
	for _, action := range actions {
		require.Positive(s.T, s.admin.Get("/audit?action="+action).Is(200).Int("total"), action)
	}
}
