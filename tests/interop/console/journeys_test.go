//go:build interop

package console

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// If this ran, it would break the content policy or throw, and the browser would report that.
const markup = `<img src=x onerror=fail()>`

// slowModel stands in for a language model, and holds back the end of its answer until it is released.
func slowModel(t *testing.T) (address string, release func()) {
	released := make(chan struct{})
	model := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/event-stream")
		_, _ = fmt.Fprint(w, `data: {"choices":[{"delta":{"content":"First tag the commit, "}}]}`+"\n\n")
		_ = http.NewResponseController(w).Flush()
		<-released
		_, _ = fmt.Fprint(w, `data: {"choices":[{"delta":{"content":"then **deploy** [1]."},"finish_reason":"stop"}]}`+"\n\ndata: [DONE]\n\n")
	}))
	release = sync.OnceFunc(func() { close(released) })
	t.Cleanup(model.Close)
	t.Cleanup(release)
	return model.URL, release
}

func TestPeopleAtWork(t *testing.T) {
	model, release := slowModel(t)
	s := harness.Embedded(t).Start(harness.Settings{"ai.base_url": model, "ai.model": "small"})
	admin := s.Admin()
	author, reader := admin.NewUser("author", "Author"), admin.NewUser("reader")
	admin.NewUser("editor", "Editor")
	b := newTab(t, s.URL)

	// An Author drafts and submits.
	b.signIn("author", harness.Password)
	b.click("New document", "Side by side")
	b.fill("title", "Releasing "+markup, "new_tags", markup, "content", "## Steps\r\rTag the commit. ![plan](https://elsewhere.example/plan.png)")
	b.click("Side by side", "Steps\n\nTag the commit. plan")
	b.inspect("editor-preview")
	admin.Delete("/users/" + author.ID + "/sessions").Is(204)
	b.click("Save", "Your text is not saved yet")
	b.inspect("rescue")
	// They leave that page instead of sending it again, and the tab still has the text.
	b.signIn("author", harness.Password)
	b.click("New document", "This tab has text that was not saved")
	b.click("Restore it", "Side by side")
	b.click("Save", "The document is saved.")
	b.shows("Tag the commit.")
	assert.Equal(t, []string{markup}, admin.Get("/documents").Strs("items.0.tags.#.name"), "the copy has every field")
	assert.Equal(t, "null", run[string](b, `() => String(sessionStorage.getItem(sessionStorage.getItem("editor-sent")))`))
	id := admin.Get("/documents").Str("items.0.id")
	b.click("Edit", "Edit document")
	admin.Put("/documents/"+id, harness.JSON{"summary": "From tag to production"}).Is(200)
	b.fill("content", " Then deploy.")
	b.click("Save and submit for review", "admin saved another version")
	b.inspect("editor-conflict")
	b.click("Save and submit for review", "saved and submitted for review")
	b.shows("Then deploy.")

	// An Editor builds categories and publishes.
	b.signIn("editor", harness.Password)
	b.click("Categories", "No categories yet")
	b.inspect("categories-empty")
	for _, name := range []string{"Sales", "Engineering"} {
		b.click("New category", "Restrict to roles")
		b.fill("name", name+"\r")
		b.shows("Your change is saved.")
	}
	b.click("Move Engineering up", "The order is saved.")
	b.focuses(`[aria-label="Move Engineering down"]`)
	b.click("Add a category inside Engineering", "Restrict to roles")
	b.fill("name", markup+"\r")
	b.shows("Engineering\n" + markup)
	b.click("Review queue", "In review")
	b.click("Releasing "+markup, "Next step")
	b.click("Edit", "Edit document")
	b.fill("category_id", markup)
	b.click("Save", "The document is saved.")
	b.click("Publish", "Published.")

	// The Author revises, and leaves a text unsaved when they sign out.
	b.signIn("author", harness.Password)
	b.open("/console/documents/"+id+"/edit", "saved as a revision")
	b.fill("content", "\r\r"+markup)
	b.click("Save", "The document is saved.")
	b.click("Changes", "What the revision changes")
	b.inspect("revision-changes")
	run[bool](b, `() => !sessionStorage.setItem("editor-copy left", "{}")`)
	b.click("Sign out", "You are signed out")
	assert.Zero(t, run[int](b, `() => sessionStorage.length`))

	// A User reads, on a phone, and is refused the admin pages.
	b.look(390, "light")
	b.signIn("reader", harness.Password)
	b.click("Menu", "Favourites")
	b.inspect("menu-phone")
	b.click("Documents", "Documents: 1")
	b.click("Engineering", "Engineering\n")
	b.click("Releasing "+markup, "Then deploy.")
	b.fill("content", markup)
	b.click("Comment", "Comments (1)")
	assert.Equal(t, markup, run[string](b, `() => document.querySelector(".comments li > div > p").textContent`))
	assert.Zero(t, run[int](b, `() => document.querySelectorAll("main img").length`))
	b.click("Add to favourites", "Added to your favourites.")
	assert.NotContains(t, run[string](b, `() => location.search`), "done")
	b.open("/console/assistant", "Ask the knowledge base")
	b.fill("message", "How do I tag a commit?\r")
	b.shows("First tag the commit,")
	release()
	b.shows("then deploy [1].")
	b.focuses("[name=message]")
	b.inspect("assistant-phone")
	b.click("Releasing "+markup, "Comments (1)")
	b.open("/console/admin/users", "You do not have access")
	b.inspect("refused-phone")

	// An admin grants a role and ends a session.
	b.look(1280, "light")
	b.signIn("admin", harness.AdminPassword)
	b.click("Users", "Accounts: 4")
	b.fill("q", "reader\r")
	b.shows("Accounts: 1")
	b.click("reader", "Last sign-in")
	b.click("Access", "Permissions in force")
	b.fill("role_id", "Author")
	b.click("Grant role", "The role is granted.")
	s.Verify(reader.Token, "knowledge:CREATE").Is(200)
	b.click("Sessions", "API client")
	b.click("End", "End the session of API client")
	b.inspect("confirmation")
	b.click("Cancel", "API client")
	reader.Get("/me").Is(200)
	b.click("End", "End the session of API client")
	b.click("End", "The session is ended.")
	reader.Get("/me").Is(401)

	// The file that was chosen for the dry run is still there for the import.
	file := filepath.Join(t.TempDir(), "users.csv")
	require.NoError(t, os.WriteFile(file, []byte("用户名,邮箱\n韩梅梅,han@example.com\nbroken,nowhere\n"), 0o600))
	b.open("/console/admin/users/import", "Import users")
	b.Do(chromedp.SetUploadFiles("[type=file]", []string{file}))
	b.click("Dry run", "nothing was changed")
	b.inspect("import-report")
	b.click("Import", "The import is done")
	b.inspect("import-done")
	assert.Equal(t, 1, admin.Get("/users?q=han@").Int("total"))
	b.open("/console/admin/applications/new", "Redirect addresses")
	b.fill("name", "Wiki\r")
	b.shows("Give at least one address")
	b.inspect("field-error")
	b.fill("redirect_uris", "https://wiki.example.com/callback")
	b.click("Save", "shown only this once")
	b.inspect("application-secret")
	b.click("Sign out", "You are signed out")
}
