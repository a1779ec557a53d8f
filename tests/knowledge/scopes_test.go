package knowledge_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func (s *site) grantIn(who *harness.Person, role, category string) {
	s.T.Helper()
	s.admin.Post("/users/"+who.ID+"/roles", JSON{"role_id": role, "category_id": category}).Is(201)
}

// member is a new user of a department.
func (s *site) member(name, department string, roles ...string) *harness.Person {
	s.T.Helper()
	who := s.admin.NewUser(name, roles...)
	s.admin.Put("/users/"+who.ID, JSON{"profile": JSON{"department": department}}).Is(200)
	return who
}

// scopedRole is a new role with built-in permissions in one scope.
func (s *site) scopedRole(name, scope string, permissions ...string) string {
	s.T.Helper()
	role := s.admin.NewRole(name, 1)
	for _, permission := range permissions {
		s.admin.Post("/roles/"+role+"/permissions", JSON{"permission_id": s.admin.PermissionID(permission), "scope": scope}).Is(201)
	}
	return role
}

// policy returns the path of a new policy on the knowledge base.
func (s *site) policy(effect, action, condition string) string {
	s.T.Helper()
	return "/policies/" + s.admin.Post("/policies", JSON{
		"name": fmt.Sprint("Policy ", rand.Int()), "effect": effect, "resource": "knowledge", "action": action, "condition": condition,
	}).Is(201).Str("id")
}

func cited(who *harness.Person, question string) []string {
	who.T.Helper()
	return who.Post("/ai/chat", JSON{"message": question}).Is(200).Strs("sources.#.title")
}

func TestRoleScopedToASubtree(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		ours, theirs := s.category("Ours", s.category("Top", "")), s.category("Theirs", "")
		below := s.category("Below", ours)
		inside, outside := draft(s.author, "Inside", JSON{"category_id": below}), draft(s.author, "Outside", JSON{"category_id": theirs})
		public := s.published("Public", JSON{"category_id": theirs})
		local := s.admin.NewUser("local")
		s.grantIn(local, s.admin.RoleID("Editor"), ours)

		assert.Equal(t, []string{"Public", "Inside"}, titles(local, "/documents"))
		assert.Equal(t, []string{"Inside"}, found(local, "inside"))
		assert.Empty(t, found(local, "outside"))
		local.Post(outside+"/publish", nil).Fails(404, "NOT_FOUND")
		local.Put(public, JSON{"title": "Taken"}).Fails(403, "PERMISSION_DENIED")
		local.Post(public+"/archive", nil).Fails(403, "PERMISSION_DENIED")
		local.Delete(public).Fails(403, "PERMISSION_DENIED")
		for _, elsewhere := range []any{theirs, nil} {
			local.Post("/documents", JSON{"title": "T", "content": "", "category_id": elsewhere}).Fails(403, "PERMISSION_DENIED")
			local.Put(inside, JSON{"category_id": elsewhere}).Fails(403, "PERMISSION_DENIED")
			local.Post("/categories", JSON{"name": "New", "parent_id": elsewhere}).Fails(403, "PERMISSION_DENIED")
			local.Put("/categories/"+below, JSON{"parent_id": elsewhere}).Fails(403, "PERMISSION_DENIED")
		}
		local.Put("/categories/"+theirs, JSON{"parent_id": ours}).Fails(403, "PERMISSION_DENIED")
		local.Delete("/categories/"+below+"?move_to="+theirs).Fails(403, "PERMISSION_DENIED")
		local.Post("/categories", JSON{"name": "New", "parent_id": below}).Is(201)
		local.Post("/tags", JSON{"name": "Local"}).Is(201)
		local.Post(inside+"/publish", nil).Is(200)

		// A revision cannot carry a document across the border, in either direction.
		s.author.Put(inside, JSON{"category_id": theirs}).Is(200)
		s.author.Put(public, JSON{"category_id": ours}).Is(200)
		for _, doc := range []string{inside, public} {
			local.Post(doc+"/publish", nil).Fails(403, "PERMISSION_DENIED")
			assert.False(t, local.Get(doc).Is(200).At("revision").Exists())
		}

		verify := func(category string) *harness.Reply {
			return s.Post("/auth/verify", JSON{"token": local.Token, "resource": "knowledge", "action": "PUBLISH", "context": JSON{"category_id": category}})
		}
		verify(below).Is(200)
		verify(theirs).Is(403)
		s.admin.Put("/categories/"+below, JSON{"parent_id": theirs}).Is(200)
		verify(below).Is(403)
		local.Post(inside+"/archive", nil).Fails(403, "PERMISSION_DENIED")

		// With no other role, the subtree is all there is.
		s.admin.Delete("/users/" + local.ID + "/roles/" + s.admin.RoleID("User")).Is(204)
		s.published("Ours alone", JSON{"category_id": ours})
		assert.Equal(t, []string{"Ours"}, local.Get("/categories").Is(200).Strs("items.#.name"))
		assert.Equal(t, []string{"Ours alone"}, found(local, "text"))
		assert.Equal(t, []string{"Ours alone"}, cited(local, "text"))
	})
}

func TestRestrictedCategory(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		top, tag, finance := s.category("Top", ""), s.tag("Money"), s.admin.NewRole("Finance", 1)
		closed := s.category("Closed", top)
		below := s.category("Below", closed)
		secret := s.published("Salaries", JSON{"category_id": below, "tag_ids": []string{tag}, "content": "budget"})
		s.published("Canteen", JSON{"category_id": top, "tag_ids": []string{tag}, "content": "budget"})
		s.reader.Put(secret+"/favorite", nil).Is(204)
		s.editor.Put("/categories/"+closed, JSON{"role_ids": []string{finance}}).Fails(400, "INVALID_PARAMS", "role_ids")
		s.admin.Put("/categories/"+closed, JSON{"role_ids": []string{noSuchID}}).Fails(404, "NOT_FOUND", "role_ids")
		s.admin.Put("/categories/"+closed, JSON{"role_ids": []string{finance}}).Is(200)

		for _, outsider := range []*harness.Person{s.reader, s.author, s.editor} {
			for _, path := range []string{secret, secret + "/comments", "/categories/" + closed, "/categories/" + below, "/categories/" + below + "/documents"} {
				outsider.Get(path).Fails(404, "NOT_FOUND")
			}
			for _, list := range []string{"/documents", "/documents?q=budget", "/tags/" + tag + "/documents", "/categories/" + top + "/documents?include_descendants=true"} {
				assert.Equal(t, []string{"Canteen"}, titles(outsider, list), list)
			}
			assert.Empty(t, titles(outsider, "/documents?favorite=true"))
			assert.Equal(t, []string{"Canteen"}, cited(outsider, "salaries budget"))
			assert.Equal(t, []string{"[]", "1"}, outsider.Get("/categories").Strs("items.0.[children,total_document_count]"))
			assert.Equal(t, 1, outsider.Get("/tags/popular").Int("items.0.usage_count"))
		}
		s.author.Put(secret, JSON{"category_id": top}).Fails(404, "NOT_FOUND")
		s.author.Post("/documents", JSON{"title": "T", "content": "", "category_id": below}).Fails(404, "NOT_FOUND", "category_id")
		s.editor.Put("/categories/"+closed, JSON{"role_ids": []string{}}).Fails(404, "NOT_FOUND")
		other := s.category("Other", "")
		s.editor.Put("/categories/"+top, JSON{"parent_id": other}).Fails(403, "PERMISSION_DENIED")
		s.editor.Delete("/categories/"+top+"?move_to="+other).Fails(403, "PERMISSION_DENIED")
		s.Post("/auth/verify", JSON{"token": s.reader.Token, "resource": "knowledge", "action": "READ", "context": JSON{"category_id": below}}).Is(403)

		heir := s.admin.Post("/roles", JSON{"name": "Controller", "parent_ids": []string{finance}}).Is(201).Str("id")
		s.admin.Grant(s.reader.ID, heir).Is(201)
		s.grantIn(s.author, finance, below)
		for _, insider := range []*harness.Person{s.reader, s.author, s.admin} {
			assert.Equal(t, []string{"Canteen", "Salaries"}, titles(insider, "/documents"))
			assert.Equal(t, 2, insider.Get("/tags/"+tag).Int("usage_count"))
		}

		s.admin.Delete("/roles/" + heir).Is(204)
		s.admin.Delete("/roles/" + finance).Is(204)
		s.reader.Get(secret).Fails(404, "NOT_FOUND")
		s.admin.Put("/categories/"+closed, JSON{"role_ids": []string{}}).Is(200)
		s.reader.Get(secret).Is(200)
	})
}

func TestOwnAndTeamScopes(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		category, tag := s.category("All", ""), s.tag("All")
		filed := JSON{"category_id": category, "tag_ids": []string{tag}}
		mate, stranger := s.member("mate", "Sales", "Author"), s.member("stranger", "Legal", "Author")
		ours, theirs := s.publishedBy(mate, "Ours", filed), s.publishedBy(stranger, "Theirs", filed)
		s.published("No department", filed)
		unfinished := draft(mate, "Unfinished", nil)
		s.admin.Grant(s.reader.ID, s.scopedRole("Team", "team", "KNOWLEDGE_READ", "KNOWLEDGE_UPDATE", "SEARCH")).Is(201)
		s.admin.Delete("/roles/" + s.admin.RoleID("User") + "/permissions/" + s.admin.PermissionID("KNOWLEDGE_READ")).Is(204)

		assert.Empty(t, s.reader.Get("/documents").Strs("items"), "two missing departments are no team")
		s.admin.Put("/users/"+s.reader.ID, JSON{"profile": JSON{"department": "Sales"}}).Is(200)
		assert.Equal(t, []string{"Unfinished", "Ours"}, found(s.reader, "text"))
		assert.Equal(t, []string{"Ours"}, cited(s.reader, "text"))
		assert.Equal(t, 1, s.reader.Get("/categories/"+category).Int("document_count"))
		assert.Equal(t, 1, s.reader.Get("/tags/"+tag).Int("usage_count"))
		s.reader.Get(theirs).Fails(404, "NOT_FOUND")
		s.reader.Put(unfinished, JSON{"summary": "Helped"}).Is(200)
		assert.Equal(t, "Helped", s.reader.Put(ours, JSON{"summary": "Helped"}).Is(200).Str("revision.summary"))

		s.admin.Put("/users/"+mate.ID, JSON{"profile": JSON{"department": "Legal"}}).Is(200)
		s.settle()
		assert.Empty(t, titles(s.reader, "/documents"), "documents follow their author")

		s.admin.Grant(stranger.ID, s.scopedRole("Own", "own", "KNOWLEDGE_DELETE")).Is(201)
		stranger.Delete(ours).Fails(403, "PERMISSION_DENIED")
		stranger.Delete(theirs).Is(204)
	})
}

func TestPoliciesNarrowListsAndSearch(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		secret := s.category("Secret", "")
		s.published("Classified", JSON{"category_id": s.category("Below", secret)})
		legal := s.publishedBy(s.member("lawyer", "Legal", "Author"), "Contract", nil)
		s.published("Plain", nil)

		s.policy("deny", "READ", fmt.Sprintf("%q in resource.category_ids", secret))
		s.policy("deny", "SEARCH", `resource.department == "Legal"`)
		assert.Equal(t, []string{"Plain", "Contract"}, titles(s.reader, "/documents"))
		assert.Equal(t, []string{"Plain"}, found(s.reader, "text"))
		assert.ElementsMatch(t, []string{"Plain", "Contract"}, cited(s.reader, "text"))
		assert.Empty(t, s.reader.Get("/categories").Is(200).Strs("items"))

		s.policy("deny", "COMMENT", `resource.department == "Legal"`)
		s.reader.Post(legal+"/comments", JSON{"content": "No"}).Fails(403, "PERMISSION_DENIED")

		// No decision is kept: the same request is refused once the hour has come.
		s.policy("allow", "*", fmt.Sprintf("environment.time < timestamp(%q)", s.Store.Now().Add(5*time.Minute).UTC().Format(time.RFC3339)))
		assert.Len(t, titles(s.reader, "/documents"), 2)
		s.Store.Advance(6 * time.Minute)
		for _, path := range []string{"/documents", "/categories", "/tags"} {
			s.reader.Get(path).Fails(403, "PERMISSION_DENIED")
		}
		s.reader.Get(legal).Fails(404, "NOT_FOUND")
		assert.Empty(t, cited(s.reader, "text"))
	})
}

// A list is filtered by the store, and a single document is decided on by the service: the two must agree.
func TestListsAgreeWithSingleDecisions(t *testing.T) {
	eachSite(t, func(t *testing.T, s *site) {
		random := rand.New(rand.NewPCG(7, 7))
		pick := func(from ...string) string { return from[random.IntN(len(from))] }
		categories, tag := []string{""}, s.tag("Every")
		for i := range 6 {
			categories = append(categories, s.category(fmt.Sprint("c", i), pick(categories...)))
		}
		people := []*harness.Person{s.member("a1", "A", "Author"), s.member("a2", "A", "Author"), s.member("b1", "B", "Author"), s.author}
		var docs []string
		for i := range 20 {
			doc := draft(people[i%4], fmt.Sprint("d", i), JSON{"category_id": pick(categories...), "tag_ids": []string{tag}})
			if step := pick("", "/submit", "/archive", "/publish", "/publish", "/publish"); step != "" {
				s.admin.Post(doc+step, nil).Is(200)
			}
			docs = append(docs, doc)
		}
		roles := []string{
			s.admin.RoleID("Editor"), s.admin.RoleID("Author"), s.admin.RoleID("User"),
			s.scopedRole("Team", "team", "KNOWLEDGE_READ", "KNOWLEDGE_UPDATE"), s.scopedRole("Own", "own", "KNOWLEDGE_READ", "KNOWLEDGE_PUBLISH"),
		}
		sizes := map[int]bool{}
		for round := range 14 {
			who := people[round%4]
			for _, role := range roles {
				s.admin.Delete("/users/" + who.ID + "/roles/" + role)
			}
			s.admin.Grant(who.ID, pick(roles...)).Is(201)
			s.grantIn(who, pick(roles...), pick(categories[1:]...))
			restricted := "/categories/" + pick(categories[1:]...)
			s.admin.Put(restricted, JSON{"role_ids": []string{pick(roles...)}}).Is(200)
			policy := s.policy("deny", pick("READ", "READ", "*", "PUBLISH"), []string{
				"false", fmt.Sprintf("resource.category_id == %q", pick(categories...)), `resource.department == "B"`, `resource.status == "pending"`,
				fmt.Sprintf("resource.owner_id == %q", people[(round+1)%4].ID), fmt.Sprintf(`resource.department == "A" && %q in resource.category_ids`, categories[1]),
				`resource.owner_id != subject.id && resource.category_id == ""`,
			}[round%7])

			var readable []string
			counts := map[string]int{}
			for _, doc := range slices.Backward(docs) {
				if reply := who.Get(doc); reply.Status == 200 {
					if readable = append(readable, reply.Str("title")); reply.Str("status") == "published" {
						counts[tag]++
						counts[reply.Str("category.id")]++
					}
				}
			}
			sizes[len(readable)] = true
			// Whoever can read nothing at all is refused, which reads as no titles and no count here.
			list := who.Get("/documents")
			require.Equal(t, strings.Join(readable, " "), strings.Join(list.Strs("items.#.title"), " "), "round %d", round)
			require.Equal(t, len(readable), list.Int("total"), "round %d", round)
			require.Equal(t, counts[tag], who.Get("/tags/"+tag).Int("usage_count"), "round %d", round)
			for _, category := range categories[1:] {
				require.Equal(t, counts[category], who.Get("/categories/"+category).Int("document_count"), "round %d", round)
			}
			s.admin.Delete(policy).Is(204)
			s.admin.Put(restricted, JSON{"role_ids": []string{}}).Is(200)
		}
		assert.Greater(t, len(sizes), 4, "the rounds differ")
	})
}
