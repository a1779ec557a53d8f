package console_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/services/knowledge"
	"authcenter/tests/harness"
)

func TestADocumentFromDraftToReader(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		_, author := s.as("author", "Author")
		_, editor := s.as("editor", "Editor")
		_, reader := s.as("reader")
		category := s.admin.Post("/categories", harness.JSON{"name": "Operations"}).Is(201).Str("id")
		author.Open("/console/drafts").Shows(200, "Nothing here yet")

		const text = "\n# 发布流程\n\n    tag the commit\n\n![plan](https://elsewhere.example/plan.png)</article><b id=menu>bold"
		form := author.Open("/console/documents/new?category="+category).Press("Save", "title", " ", "content", text, "new_tags", "Go， release,,")
		form.Shows(400, `aria-invalid="true"`, "Fill this in.")
		assert.Equal(t, text, strings.ReplaceAll(form.Value("content"), "\r\n", "\n"))
		page := form.Press("Save and submit for review", "title", "Releasing", "attachments", "https://files.example.com/a.pdf The checklist")
		page.Shows(200, "saved and submitted", "<h1>发布流程</h1>", `class="picture">plan</a>`, `<b id="text-menu">bold</b>`, "The checklist").Lacks("Publish<", "Approve<")
		address, stored := page.URL.Path, s.admin.Get("/documents/"+idOf(page)).Is(200)
		assert.Equal(t, text, stored.Str("content"))
		assert.Equal(t, []string{"Go", "release"}, stored.Strs("tags.#.name"))
		assert.Equal(t, category, stored.Str("category.id"))
		reader.Open(address).Shows(404)

		s.asAdmin().Open("/console/review").Follow("Releasing").Press("Send back", "reason", "Add the rollback.").Shows(200, "Sent back to its author")
		author.Open("/console/drafts?status=draft").Shows(200, "Sent back").Follow("Releasing").Shows(200, "Add the rollback.").Press("Submit for review").Shows(200)
		s.asAdmin().Open(address).Press("Approve").Shows(200, "It can now be published")
		editor.Open("/console/review").Shows(200, "Approved").Follow("Releasing").Press("Publish").Shows(200, "Published.")
		editor.Open("/console/review").Shows(200, "Nothing is waiting")

		page = reader.Open("/console").Press("Search", "q", "发布").Follow("Releasing").Shows(200).Lacks("/edit", "Archive")
		page = page.Press("Comment", "content", markup).Shows(200, "Your comment is posted", markup)
		page = page.Press("Save", "content", "Thank you").Shows(200, "Thank you").Press("Add to favourites").Shows(200)
		reader.Open("/console/favorites").Shows(200, "Releasing")
		page.Press("Remove from favourites").Press("Delete").Shows(200, "Comments (0)")
		reader.Open("/console/documents").Follow("Operations").Shows(200, "Documents: 1").Follow("release").Shows(200, "Releasing")
		reader.Open("/console/documents?q=absent").Shows(200, "Nothing matches")

		page = author.Open(address+"/edit").Press("Save", "content", "Second thoughts").Shows(200, "Second thoughts", "What readers see")
		page.Follow("What readers see").Shows(200, "发布流程")
		reader.Open(address).Shows(200, "发布流程").Lacks("Second thoughts", "Revision")
		revision := s.admin.Get("/documents/" + idOf(page)).Is(200).At("revision")
		assert.Equal(t, "The checklist Go release Operations", fmt.Sprint(revision.Get("attachments.0.filename"), " ", revision.Get("tags.0.name"), " ", revision.Get("tags.1.name"), " ", revision.Get("category.name")))
		page.Press("Discard revision").Shows(200, "discarded").Lacks("Second thoughts")
		editor.Open(address).Press("Archive").Shows(200, "Archived.").Shows(200, "Delete “Releasing”?").Press("Delete").Shows(200, "Deleted.")
		s.admin.Get("/documents/" + idOf(page)).Is(404)
	})
}

func TestTheEditorLosesNoText(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		author, browser := s.as("author", "Author")
		id := author.Post("/documents", harness.JSON{"title": "Plan", "content": "First"}).Is(201).Str("id")
		content := func() string { return s.admin.Get("/documents/" + id).Is(200).Str("content") }

		form := browser.Open("/console/documents/" + id + "/edit")
		s.admin.Put("/documents/"+id, harness.JSON{"content": "Theirs"}).Is(200)
		form = form.Press("Save", "content", "Mine").Shows(409, "admin saved another version", "Theirs")
		assert.Equal(t, "Theirs Mine", content()+" "+form.Value("content"))
		form = form.Press("Save").Shows(200, "The document is saved").Follow("Edit")
		assert.Equal(t, "Mine", content())

		long := strings.Repeat("中", knowledge.MaxContent/3)
		form.Press("Save", "content", long+"more").Shows(413, "longer than", long+"more")
		s.admin.Delete("/users/" + author.ID + "/sessions").Is(204)
		kept := form.Press("Save", "content", long, "title", "Plan B").Shows(401, "Your text is not saved yet")
		assert.Equal(t, "Mine", content())
		kept.Follow("Sign in (new tab)").SignIn("author", harness.Password).Shows(200)
		kept.Press("Send again").Shows(200, "The document is saved", "Plan B")
		assert.True(t, long == content())

		s.admin.Delete("/documents/" + id).Is(204)
		form.Press("Save", "content", "Orphan").Shows(404, "Your text is not saved yet", "Orphan")

		preview := browser.Post("/console/preview", url.Values{"csrf_token": {form.Value("csrf_token")}, "content": {"**Bold** <script>alert(1)</script>"}})
		assert.Equal(t, "<p><strong>Bold</strong> </p>\n", preview.Shows(200).Body)
	})
}

func TestCategoriesAndTags(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		_, editor := s.as("editor", "Editor")
		_, reader := s.as("reader")
		tree := editor.Open("/console/categories").Shows(200, "No categories yet")
		ids := map[string]string{}
		for _, name := range []string{"Sales", "Engineering", "Back end"} {
			tree = tree.Follow("New category").Press("Save", "name", name).Shows(200, name)
			ids[name] = tree.URL.Query().Get("open")
		}
		order := func() []string { return s.admin.Get("/categories").Strs("items.#.name") }
		assert.Equal(t, []string{"Sales", "Engineering", "Back end"}, order())
		tree.Follow("New category").Press("Save", "name", "sales").Shows(409, "already in use", `value="sales"`)
		tree = tree.Follow("Back end").Press("Save", "name", "Services", "parent_id", ids["Engineering"]).Press("Move Engineering up").Shows(200)
		assert.Equal(t, []string{"Engineering", "Sales"}, order())
		tree.Press("Move Engineering down").Follow("Engineering").Press("Save", "parent_id", ids["Back end"]).Shows(409, "cannot go inside itself")
		assert.Equal(t, []string{"Sales", "Engineering"}, order())

		tree.Follow("Engineering").Press("Save", "role_ids", s.admin.RoleID("Editor")).Shows(200, "Restricted")
		reader.Open("/console/documents").Shows(200, "Sales").Lacks("Engineering", "Services")
		reader.Open("/console/documents?category=" + ids["Back end"]).Shows(404)
		gone := s.admin.NewRole("Board", 1)
		s.admin.Put("/categories/"+ids["Sales"], harness.JSON{"role_ids": []string{gone}}).Is(200)
		s.admin.Delete("/roles/" + gone).Is(204)
		s.asAdmin().Open("/console/categories/"+ids["Sales"]).Shows(200, "A deleted role").Press("Save", "description", "Closed").Shows(200)
		reader.Open("/console/documents").Lacks("Sales")
		s.admin.Put("/categories/"+ids["Sales"], harness.JSON{"role_ids": []string{}}).Is(200)

		local, scoped := s.as("local")
		s.admin.Post("/users/"+local.ID+"/roles", harness.JSON{"role_id": s.admin.RoleID("Editor"), "category_id": ids["Sales"]}).Is(201)
		assert.Equal(t, []string{"No category", "Sales", "Markdown", "HTML", "Plain text"}, scoped.Open("/console/documents/new").Texts("option"))
		scoped.Open("/console/categories").Lacks("Engineering").Follow("Sales").Press("Save", "description", "Ours").Shows(200, "Ours")
		scoped.Open("/console/categories/new").Press("Save", "name", "Elsewhere").Shows(403, `value="Elsewhere"`)

		asking := tree.Follow("Engineering").Follow("Delete category").Shows(200, "Delete “Engineering”?")
		asking.Press("Delete category").Shows(409, "subcategories: 1, documents: 0").Press("Delete category", "move_to", ids["Sales"]).Shows(200, "Deleted.")
		assert.Equal(t, "/Sales/Services", s.admin.Get("/categories/"+ids["Back end"]).Str("path"))

		for i := range 60 {
			s.admin.Post("/categories", harness.JSON{"name": fmt.Sprint("Team ", i), "parent_id": ids["Back end"]}).Is(201)
		}
		reader.Open("/console/documents").Lacks("Services").Follow("Sales").Lacks("Team 59").Follow("Services").Shows(200, "Team 59")

		tags := editor.Open("/console/tags").Shows(200, "No tags yet")
		tags = tags.Follow("New tag").Press("Save", "name", "Go", "color", "#00add8").Shows(200, `fill="#00add8"`)
		tags = tags.Follow("New tag").Press("Save", "name", "Golang")
		publish(s.admin, harness.JSON{"title": "Modules", "content": "x", "tag_ids": s.admin.Get("/tags?q=golang").Strs("items.#.id")})
		tag := tags.Follow("Edit").Shows(200, "Golang")
		tag.Press("Merge and delete “Golang”", "target_id", "G").Shows(404, "no such tag").Press("Merge and delete “Golang”", "target_id", "ＧＯ").Shows(200, "merged")
		harness.Eventually(t, "the document has the other tag", func() bool { return s.admin.Get("/tags").Int("items.0.usage_count") == 1 })
		reader.Open("/console/tags").Shows(200, "Go").Lacks(">Edit<", "Golang", "New tag")
		editor.Open("/console/tags").Follow("Edit").Press("Save", "color", "red").Shows(400, "such as #00add8").Press("Delete tag").Shows(200, "No tags yet")
	})
}

func TestTheAssistantAnswersWithItsSources(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		id := publish(s.admin, harness.JSON{"title": "Holidays", "content": "Ask your manager for leave a week ahead."})
		_, reader := s.as("reader")
		page := reader.Open("/console/assistant").Press("Ask", "message", " ").Shows(400, "Fill this in.")
		page = page.Press("Ask", "message", "How do I get leave?").Shows(200, "a week ahead", "/console/documents/"+id)
		streamed := reader.Post(page.URL.Path, url.Values{"csrf_token": {page.Value("csrf_token")}, "message": {"Which manager?"}, "stream": {"1"}})
		streamed.Shows(200, `{"text":"[1] Holidays`, `{"next":"`+page.URL.Path)
		reader.Open(page.URL.Path).Shows(200, "Which manager?").Press("Delete").Shows(200, "Deleted.").Lacks("get leave")
		reader.Open("/console/assistant?ui_locales=zh-CN").Press("提问", "message", "食堂几点开门").Shows(200, "没有找到相关内容")
	})
}
