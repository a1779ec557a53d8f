package console_test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func (s site) deny(name, resource, action, condition string) {
	s.admin.Post("/policies", harness.JSON{"name": name, "effect": "deny", "resource": resource, "action": action, "condition": condition}).Is(201)
}

func TestCheckAccessAsksAboutAThingByItsName(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		s.as("author", "Author")
		editors := []string{s.admin.RoleID("Editor")}
		board := s.admin.Post("/categories", harness.JSON{"name": "Board", "role_ids": editors}).Is(201).Str("id")
		app := s.admin.Post("/applications", harness.JSON{"name": "Wiki", "allowed_role_ids": editors}).Is(201).Str("id")
		guide := publish(s.admin, harness.JSON{"title": "Release guide", "content": "Text."})
		minutes := publish(s.admin, harness.JSON{"title": "Release minutes", "content": "Text.", "category_id": board})
		admin := s.asAdmin()
		form := admin.Open("/console/admin/explain?user=author")
		t.Run("a document by its title", func(*testing.T) {
			form.Press("Check", "right", "knowledge:UPDATE", "document", "release GUIDE").Shows(200, "Denied", "Release guide", "only their own documents")
		})
		t.Run("one of several that fit", func(*testing.T) {
			form.Press("Check", "right", "knowledge:READ", "document", "release").Shows(400, "Which document?", "Release minutes · Board").
				Press("Check", "document_id", minutes).Shows(200, "Denied", "category Board is restricted")
		})
		t.Run("a document from its page", func(*testing.T) {
			admin.Open("/console/admin/explain?document="+guide).Press("Check", "user", "author", "right", "knowledge:READ").Shows(200, "Allowed", "Release guide")
			form.Press("Check", "right", "knowledge:READ", "document", s.URL+"/console/documents/"+guide+"?done=saved").Shows(200, "Allowed")
		})
		t.Run("a category", func(*testing.T) {
			form.Press("Check", "right", "knowledge:CREATE", "category_id", board).Shows(200, "Denied", "restricted to other roles")
		})
		t.Run("an application", func(*testing.T) {
			form.Press("Check", "application_id", app).Shows(200, "author may not enter Wiki")
		})
		t.Run("no thing", func(*testing.T) {
			form.Press("Check", "right", "knowledge:UPDATE").Shows(200, "Allowed", "Name one to be sure")
			s.deny("No drafts", "knowledge", "COMMENT", "resource.status == 'draft'")
			form.Press("Check", "right", "knowledge:COMMENT").Shows(200, "It depends on status")
		})
		t.Run("no title that the asker may not read", func(*testing.T) {
			s.admin.Post("/permissions", harness.JSON{"name": "USER_READ", "resource": "user", "action": "READ"}).Is(201)
			s.admin.NewRole("Desk", 1, "USER_READ")
			_, desk := s.as("desk", "Desk")
			form := desk.Open("/console/admin/explain?user=admin").Lacks("Board")
			form.Press("Check", "right", "knowledge:READ", "document", "release").Shows(400, "Release guide").Lacks("Release minutes")
			form.Press("Check", "right", "knowledge:READ", "document", minutes).Shows(400, "No document that you may read").Lacks("Release minutes")
			desk.Open("/console/admin/explain?user=admin&right=knowledge:READ&document=release&document_id=" + minutes).Shows(400).Lacks("Release minutes")
		})
	})
}

func TestThePagesOfWhoHasWhatAgreeWithTheDecision(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		s.admin.Post("/roles", harness.JSON{"name": "Deputy", "parent_ids": []string{s.admin.RoleID("Editor")}}).Is(201)
		deputy, browser := s.as("stand.in", "Deputy")
		left := s.admin.NewUser("leaver", "Editor")
		s.admin.Put("/users/"+left.ID, harness.JSON{"status": "inactive"}).Is(200)
		s.deny("Needs MFA", "knowledge", "DELETE", "!subject.mfa")
		s.deny("No assistant", "ai", "USE", "'Deputy' in subject.roles")
		admin := s.asAdmin()
		t.Run("a role", func(*testing.T) {
			admin.Open("/console/admin/roles/"+s.admin.RoleID("Editor")).Follow("Who has it").Shows(200, "stand.in", "Deputy → Editor").Lacks("leaver")
		})
		t.Run("a permission", func(*testing.T) {
			admin.Open("/console/admin/roles").Follow("KNOWLEDGE_DELETE").Follow("Who has it").Shows(200, "stand.in", "depends on policy Needs MFA")
			admin.Open("/console/admin/roles").Follow("AI_ASSISTANT").Follow("Who has it").Shows(200).Lacks("stand.in")
		})
		t.Run("a user", func(t *testing.T) {
			assert.NotContains(t, admin.Open("/console/admin/users/"+deputy.ID+"/access").Shows(200, "depends on policy Needs MFA").Texts("code"), "AI_ASSISTANT")
			assert.Empty(t, admin.Open("/console/admin/users/"+left.ID+"/access").Shows(200, "None, while the account is not active").Texts("code"))
		})
		t.Run("the menu", func(t *testing.T) { assert.NotContains(t, browser.Open("/console").Body, "/console/assistant") })
	})
}

func TestTheConsoleGivesNoUsersToAManagerWhoMayNotReadThem(t *testing.T) {
	each(t, func(_ *testing.T, s site) {
		_, boss := s.as("boss", "Admin")
		s.deny("No reading", "user", "READ", "subject.username == 'boss'")
		page := boss.Open("/console/admin/users/import").Shows(200).Lacks("Download")
		boss.Post("/console/admin/users/export", url.Values{"csrf_token": {page.Value("csrf_token")}, "format": {"csv"}}).Shows(403)
		boss.Open("/console/admin/audit/report").Shows(403)
	})
}

func TestTheConsoleWithholdsAnAnswerWithItsDocument(t *testing.T) {
	each(t, func(_ *testing.T, s site) {
		id := publish(s.admin, harness.JSON{"title": "Merger plan", "content": "The buyer is Zenith."})
		reader, browser := s.as("reader")
		conversation := "/console/assistant/" + reader.Post("/ai/chat", harness.JSON{"message": "buyer"}).Is(200).Str("session_id")
		browser.Open(conversation).Shows(200, "Zenith")
		s.admin.Post("/documents/"+id+"/archive", nil).Is(200)
		browser.Open(conversation).Shows(200, "withheld").Lacks("Zenith", "Merger")
	})
}
