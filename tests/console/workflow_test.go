package console_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestEachPersonIsToldWhatWaitsAndWhatSavingDoes(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		writer, author := s.as("author", "Author")
		_, editor := s.as("editor", "Editor")
		_, reader := s.as("reader")
		editor.Open("/console").Lacks("Waiting for you")
		page := author.Open("/console/documents/new").Shows(200, "Readers see nothing until").Lacks("More tags").
			Press("Save and submit for review", "title", "Plan", "content", "First", "new_tags", "回滚；发布; Go", "attachments", "https://files.example.com/a.pdf\u3000检查 表")
		address, path := page.Shows(200, "It waits to be published", "Readers see the comments too").URL.Path, "/documents/"+idOf(page)
		assert.Equal(t, []string{"回滚", "发布", "Go"}, writer.Get(path).Strs("tags.#.name"))
		assert.Equal(t, []string{"https://files.example.com/a.pdf", "检查 表"}, writer.Get(path).Strs("attachments.0.[url,filename]"))
		page.Follow("Edit").Shows(200, "takes it out of review", "Save and submit")
		editor.Open("/console").Shows(200, "Waiting for you", "Documents: 1")
		editor.Open(address).Shows(200, "needs the permission to approve").Follow("Edit").Shows(200, "It stays in review").Lacks("Save and submit")

		s.admin.Post(path+"/reject", harness.JSON{"reason": "Add the rollback."}).Is(200)
		author.Open("/console").Shows(200, "Waiting for you", "Sent back").Follow("Plan").Follow("Edit").Shows(200, "Add the rollback.").Press("Save and submit for review")
		author.Open("/console").Lacks("Waiting for you")
		editor.Open(address).Press("Publish").Lacks("Readers see the comments too").Follow("Edit").Shows(200, "as soon as you save").Lacks("Save and submit")

		author.Open(address+"/edit").Shows(200, "saved as a revision").Press("Save and submit for review", "content", "Second")
		shelf := author.Open("/console/drafts")
		shelf.Follow("In review").Shows(200, "Documents: 1")
		shelf.Follow("Revisions").Shows(200, "Documents: 1")
		s.admin.Post(path+"/reject", harness.JSON{"reason": "Not yet."}).Is(200)
		author.Open("/console").Shows(200, "Waiting for you", "Sent back")
		reader.Open("/console").Shows(200, "Plan").Lacks("Waiting for you", "Sent back")

		stale := editor.Open(address)
		writer.Put(path, harness.JSON{"content": "A day's work"}).Is(200)
		stale.Press("Discard revision").Shows(409, "Someone changed this document", "A day's work")
		editor.Open(address).Press("Archive").Shows(200, "Readers do not see this document now", "Before the revision").Lacks("What readers see").Press("Discard revision").Shows(200)
		shelf.Follow("Revisions").Shows(200, "Documents: 0")
	})
}

func TestAnEditorSeesWhyTheyCannotPublishYet(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		_, editor := s.as("editor", "Editor")
		page := editor.Open("/console/documents/new").Press("Save and submit for review", "title", "Plan").Shows(200, "must be approved before").Lacks("Publish<")
		s.asAdmin().Open(page.URL.Path).Press("Approve").Shows(200)
		form := editor.Open(page.URL.Path).Press("Publish").Follow("Edit").Shows(200, "saved as a revision")
		form.Press("Save and submit for review", "content", "Second").Shows(200, "saved and submitted", "must be approved before")
	}, harness.Settings{"knowledge.require_approval": "true"})
}

func TestChangesAreShownLineByLine(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		writer, author := s.as("author", "Author")
		_, reader := s.as("reader")
		tag := writer.Post("/tags", harness.JSON{"name": "Mine"}).Is(201).Str("id")
		category := s.admin.Post("/categories", harness.JSON{"name": "Handbook"}).Is(201).Str("id")
		const middle = "\n1\n2\n3\n4\n5\n6\n7\n8\n9\n"
		id := writer.Post("/documents", harness.JSON{"title": "Plan", "content": "旧的一行\r" + middle + "--- end"}).Is(201).Str("id")
		path, address := "/documents/"+id, "/console/documents/"+id
		s.admin.Post(path+"/publish", nil).Is(200)

		writer.Put(path, harness.JSON{"content": markup + middle + "@@ end\n", "tag_ids": []string{tag}}).Is(200)
		changes := s.asAdmin().Open(address).Follow("Changes").Shows(200).Lacks("<span>5</span>")
		assert.Equal(t, []string{"旧的一行", "--- end"}, changes.Texts("del"))
		assert.Equal(t, []string{"Mine", markup, "@@ end"}, changes.Texts("ins"))
		reader.Open(address+"?changes=1").Shows(200, "旧的一行").Lacks("@@ end", "Mine")

		form := author.Open(address + "/edit")
		s.admin.Put(path, harness.JSON{"tag_ids": []string{}, "category_id": category}).Is(200)
		clash := form.Press("Save", "title", "Plan B").Shows(409)
		assert.Equal(t, []string{"Plan", "/Handbook"}, clash.Texts("del"), "their filing would be undone too")
		assert.Equal(t, []string{"Plan B", "Mine"}, clash.Texts("ins"))
		assert.Equal(t, tag, clash.Value("tag_ids"), "a tag that they took off is still ticked")

		writer.Put(path, harness.JSON{"content": strings.Repeat("x\n", 5000)}).Is(200)
		assert.Less(t, len(author.Open(address+"?changes=1").Shows(200, "More lines differ").Texts("ins")), 2100)
	})
}

func TestMovingACategoryLeavesAHiddenOneInItsPlace(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		_, editor := s.as("editor", "Editor")
		for name, roles := range map[string][]string{"A": {}, "B": {s.admin.RoleID("Admin")}, "C": {}} {
			s.admin.Post("/categories", harness.JSON{"name": name, "role_ids": roles}).Is(201)
		}
		tree := editor.Open("/console/categories").Press("Move C up").Shows(200, `aria-label="Move C down" autofocus`)
		assert.Equal(t, []string{"C", "B", "A"}, s.admin.Get("/categories").Strs("items.#.name"))
		tree.Press("Move C up").Shows(200)
		assert.Equal(t, []string{"C", "B", "A"}, s.admin.Get("/categories").Strs("items.#.name"))
	})
}
