package knowledge_test

import (
	"maps"
	"path"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func explain(asker, user *harness.Person, right string, about JSON) *harness.Reply {
	resource, action, _ := strings.Cut(right, ":")
	body := JSON{"resource": resource, "action": action}
	maps.Copy(body, about)
	return asker.Post("/users/"+user.ID+"/explain", body)
}

func document(address string) JSON { return JSON{"document_id": path.Base(address)} }

func refused(reply *harness.Reply) bool { return reply.Status == 403 || reply.Status == 404 }

func TestAnExplanationAgreesWithTheRoute(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		open, board := s.category("Open", ""), s.category("Board", "")
		s.admin.Put("/categories/"+board, JSON{"role_ids": []string{s.admin.RoleID("Editor")}}).Is(200)
		local := s.admin.NewUser("local")
		s.admin.Post("/users/"+local.ID+"/roles", JSON{"role_id": s.admin.RoleID("Editor"), "category_id": open}).Is(201)
		s.rule("deny", "knowledge:COMMENT", "resource.status != 'published'")
		s.rule("deny", "knowledge:UPDATE", "resource.status == 'draft' && subject.username == 'editor'")
		s.rule("deny", "category:UPDATE", "resource.category_id == '"+board+"'")
		outcomes := map[bool]int{}
		agree := func(t *testing.T, who *harness.Person, right string, about JSON, route func() *harness.Reply) {
			why := explain(s.admin, who, right, about).Is(200)
			reply := route()
			assert.Equal(t, !refused(reply), why.At("allowed").Bool(), "%s on %v: %s against %s", right, about, why.Body, reply.Body)
			assert.Equal(t, refused(reply), why.Str("cause") != "", why.Body)
			assert.NotRegexp(t, "[0-9a-f]{24}", why.Str("reason"))
			outcomes[refused(reply)]++
		}
		for _, who := range []*harness.Person{s.reader, s.author, s.editor, local} {
			t.Run(who.Name, func(t *testing.T) {
				for _, at := range []string{
					s.published("Own", nil), draft(s.author, "Own draft", JSON{"category_id": open}), draft(s.admin, "Draft", nil),
					s.publishedBy(s.admin, "Open", JSON{"category_id": open}), s.publishedBy(s.admin, "Board", JSON{"category_id": board}),
				} {
					agree(t, who, "knowledge:READ", document(at), func() *harness.Reply { return who.Get(at) })
					agree(t, who, "knowledge:COMMENT", document(at), func() *harness.Reply { return who.Post(at+"/comments", JSON{"content": "Hm."}) })
					agree(t, who, "knowledge:UPDATE", document(at), func() *harness.Reply { return who.Put(at, JSON{"title": "Edited"}) })
					agree(t, who, "knowledge:APPROVE", document(at), func() *harness.Reply { return who.Post(at+"/approve", JSON{}) })
					agree(t, who, "knowledge:PUBLISH", document(at), func() *harness.Reply { return who.Post(at+"/publish", nil) })
					agree(t, who, "knowledge:DELETE", document(at), func() *harness.Reply { return who.Delete(at) })
				}
				for _, id := range []string{open, board} {
					about, at := JSON{"category_id": id}, "/categories/"+id
					agree(t, who, "knowledge:READ", about, func() *harness.Reply { return who.Get(at) })
					agree(t, who, "knowledge:CREATE", about, func() *harness.Reply {
						return who.Post("/documents", JSON{"title": "New", "content": "Text.", "category_id": id})
					})
					agree(t, who, "category:UPDATE", about, func() *harness.Reply { return who.Put(at, JSON{"description": who.Name}) })
					agree(t, who, "category:CREATE", about, func() *harness.Reply { return who.Post("/categories", JSON{"name": who.Name, "parent_id": id}) })
				}
			})
		}
		assert.Greater(t, min(outcomes[true], outcomes[false]), 40, "%v", outcomes)
	})
}

func TestAnExplanationSaysWhy(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		board := s.category("Board", "")
		s.admin.Put("/categories/"+board, JSON{"role_ids": []string{s.admin.RoleID("Editor")}}).Is(200)
		others, minutes := s.publishedBy(s.editor, "Theirs", nil), s.publishedBy(s.editor, "Minutes", JSON{"category_id": s.category("Minutes", board)})
		t.Run("another's document", func(t *testing.T) {
			assert.Equal(t, "not_owner", explain(s.admin, s.author, "knowledge:UPDATE", document(others)).Str("cause"))
			assert.Equal(t, "KNOWLEDGE_PUBLISH", explain(s.admin, s.editor, "knowledge:UPDATE", document(others)).Str("grant.name"))
		})
		t.Run("a draft", func(t *testing.T) {
			assert.Equal(t, "unpublished", explain(s.admin, s.reader, "knowledge:READ", document(draft(s.author, "Draft", nil))).Str("cause"))
		})
		t.Run("the restricted ancestor is named, but not to the one shut out", func(t *testing.T) {
			assert.Equal(t, "category Board is restricted to other roles", explain(s.admin, s.reader, "knowledge:READ", document(minutes)).Str("reason"))
			verified := s.Post("/auth/verify", JSON{"token": s.reader.Token, "resource": "knowledge", "action": "READ", "context": JSON{"category_id": board}})
			assert.NotContains(t, verified.Is(403).Body, "Board")
		})
		t.Run("a grant's category is named", func(t *testing.T) {
			s.admin.Post("/users/"+s.reader.ID+"/roles", JSON{"role_id": s.admin.RoleID("Editor"), "category_id": s.category("Ops", "")}).Is(201)
			assert.Contains(t, s.Verify(s.reader.Token, "knowledge:DELETE").Str("reason"), "only in category Ops and below")
		})
		t.Run("a missing fact is named", func(t *testing.T) {
			lift := s.rule("allow", "knowledge:READ", "resource.status == 'published'")
			plain := explain(s.admin, s.reader, "knowledge:READ", nil)
			assert.Contains(t, plain.Str("reason"), "depends on status")
			assert.False(t, plain.At("depends_on").Exists())
			assert.Equal(t, []string{"status"}, explain(s.admin, s.reader, "knowledge:READ", JSON{"details": true}).Strs("depends_on"))
			assert.True(t, explain(s.admin, s.reader, "knowledge:READ", document(others)).At("allowed").Bool())
			s.admin.Put(lift, JSON{"effect": "deny", "condition": "has(resource.status) && resource.status == 'draft'"}).Is(200)
			assert.JSONEq(t, `[true,["status"]]`, explain(s.admin, s.reader, "knowledge:READ", JSON{"details": true}).Str("[allowed,depends_on]"))
			s.admin.Delete(lift).Is(204)
		})
		t.Run("the user's address counts, not the asker's", func(t *testing.T) {
			s.rule("allow", "knowledge:COMMENT", "cidr('127.0.0.0/8').containsIP(environment.ip)")
			about := document(others)
			assert.Equal(t, []string{"ip"}, explain(s.admin, s.reader, "knowledge:COMMENT", about).Strs("depends_on"))
			about["context"] = JSON{"ip": "127.0.0.2"}
			assert.True(t, explain(s.admin, s.reader, "knowledge:COMMENT", about).At("allowed").Bool())
		})
		t.Run("a disabled user", func(t *testing.T) {
			s.admin.Put("/users/"+s.author.ID, JSON{"status": "inactive"}).Is(200)
			assert.Equal(t, "inactive_account", explain(s.admin, s.author, "knowledge:READ", document(others)).Str("cause"))
		})
		t.Run("asking counts no view, and no denial", func(t *testing.T) {
			assert.Equal(t, 1, s.admin.Get(others).Int("stats.view_count"))
			s.editor.Get("/users").Is(403)
			denied := func(who *harness.Person) int {
				return len(s.admin.Get("/audit?action=authz.deny&page_size=200").Strs(`items.#(target_id=="` + who.ID + `")#.id`))
			}
			harness.Eventually(t, "a later denial is recorded", func() bool { return denied(s.editor) == 1 })
			assert.Zero(t, denied(s.author))
		})
	})
}

func TestAnExplanationRefuses(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		board := s.category("Board", "")
		s.admin.Put("/categories/"+board, JSON{"role_ids": []string{s.admin.RoleID("Editor")}}).Is(200)
		s.admin.Post("/permissions", JSON{"name": "USER_READ", "resource": "user", "action": "READ"}).Is(201)
		s.admin.NewRole("Desk", 1, "USER_READ")
		desk, live := s.admin.NewUser("desk", "Desk"), s.published("Live", nil)
		t.Run("what the asker may not see", func(t *testing.T) {
			for _, hidden := range []string{draft(s.author, "Draft", nil), s.publishedBy(s.editor, "Minutes", JSON{"category_id": board}), noSuchID} {
				explain(desk, s.editor, "knowledge:READ", document(hidden)).Fails(404, "NOT_FOUND", "document_id")
			}
			explain(desk, s.editor, "knowledge:READ", JSON{"category_id": board}).Fails(404, "NOT_FOUND", "category_id")
			s.admin.Post("/users/"+s.reader.ID+"/roles", JSON{"role_id": s.admin.RoleID("Editor"), "category_id": board}).Is(201)
			assert.NotRegexp(t, "Board|"+board, explain(desk, s.reader, "knowledge:DELETE", nil).Str("reason"))
			assert.NotContains(t, explain(desk, s.author, "knowledge:READ", JSON{"context": JSON{"category_id": board}}).Body, "Board")
		})
		t.Run("another tenant's things", func(t *testing.T) {
			foreign := s.NewTenant("acme")
			app := s.admin.Post("/applications", JSON{"name": "Wiki"}).Is(201).Str("id")
			explain(foreign, foreign, "knowledge:READ", document(live)).Fails(404, "NOT_FOUND", "document_id")
			explain(foreign, foreign, "knowledge:READ", JSON{"category_id": board}).Fails(404, "NOT_FOUND", "category_id")
			foreign.Post("/users/"+foreign.ID+"/explain", JSON{"application_id": app}).Fails(404, "NOT_FOUND", "application_id")
		})
		t.Run("a question that is not one", func(t *testing.T) {
			id := path.Base(live)
			explain(desk, s.reader, "invoice:READ", document(live)).Fails(400, "INVALID_PARAMS", "action")
			explain(desk, s.reader, "knowledge:READ", JSON{"document_id": id, "category_id": board}).Fails(400, "INVALID_PARAMS", "document_id")
			explain(desk, s.reader, "knowledge:READ", JSON{"document_id": id, "context": JSON{"status": "draft"}}).Fails(400, "INVALID_PARAMS", "context")
			explain(desk, s.reader, "knowledge:READ", JSON{"application_id": id}).Fails(400, "INVALID_PARAMS", "resource", "action")
			desk.Post("/users/"+s.reader.ID+"/explain", JSON{}).Fails(400, "INVALID_PARAMS", "resource", "action")
		})
	})
}

func TestAnExplanationSaysWhoMayEnterAnApplication(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		app := s.admin.Post("/applications", JSON{"name": "Wiki", "allowed_role_ids": []string{s.admin.RoleID("Editor")}}).Is(201).Str("id")
		answer := func(who *harness.Person) string {
			return s.admin.Post("/users/"+who.ID+"/explain", JSON{"application_id": strings.ToUpper(app)}).Is(200).Str("[allowed,cause]")
		}
		assert.JSONEq(t, `[true]`, answer(s.editor))
		assert.JSONEq(t, `[false,"restricted_application"]`, answer(s.reader))
		s.admin.Put("/applications/"+app, JSON{"status": "inactive"}).Is(200)
		assert.JSONEq(t, `[false,"inactive_application"]`, answer(s.editor))
	})
}
