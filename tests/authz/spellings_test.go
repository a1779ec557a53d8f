package authz_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestEverySpellingOfAnIDGetsTheSameDecision(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li, pay := admin.NewUser("lilei"), define(admin, "invoice:PAY")
		admin.Post("/roles/"+admin.RoleID("User")+"/permissions", JSON{"permission_id": pay, "scope": "own"}).Is(201)
		category := func(fields JSON) string { return admin.Post("/categories", fields).Is(201).Str("id") }
		restricted := category(JSON{"name": "Board", "role_ids": []string{admin.RoleID("Editor")}})
		policed, merged, scoped := category(JSON{"name": "Policed"}), category(JSON{"name": "Merged"}), category(JSON{"name": "Scoped"})
		admin.Delete("/categories/" + merged + "?move_to=" + policed).Is(204)
		admin.Post("/users/"+li.ID+"/roles", JSON{"role_id": admin.RoleID("Editor"), "category_id": scoped}).Is(201)
		policy(admin, "deny", "knowledge:COMMENT", "resource.category_id == '"+strings.ToUpper(policed)+"'").Is(201)
		policy(admin, "deny", "knowledge:FAVORITE", "subject.id in resource.by.reviewers").Is(201)
		policy(admin, "deny", "knowledge:SEARCH", "resource.folder == '"+policed+"'").Is(201)

		type spelling func(string) string
		in := func(attribute, id string) func(spelling) JSON {
			return func(spell spelling) JSON { return JSON{attribute: spell(id)} }
		}
		for name, c := range map[string]struct {
			right   string
			context func(spelling) JSON
			allowed bool
		}{
			"a restricted category":          {"knowledge:READ", in("category_id", restricted), false},
			"the category of a grant":        {"knowledge:PUBLISH", in("category_id", scoped), true},
			"the owner":                      {"invoice:PAY", in("owner_id", li.ID), true},
			"a category that a policy names": {"knowledge:COMMENT", in("category_id", policed), false},
			"one that was merged into it":    {"knowledge:COMMENT", in("category_id", merged), false},
			"one that it does not name":      {"knowledge:COMMENT", in("category_id", scoped), true},
			"an attribute of any name":       {"knowledge:SEARCH", in("folder", policed), false},
			"the user in a list":             {"knowledge:FAVORITE", func(spell spelling) JSON { return JSON{"by": JSON{"reviewers": []string{spell(li.ID)}}} }, false},
		} {
			t.Run(name, func(t *testing.T) {
				resource, action, _ := strings.Cut(c.right, ":")
				for _, spell := range []spelling{strings.ToLower, strings.ToUpper, func(id string) string { return " " + id + "\n" }} {
					context := c.context(spell)
					assert.Equal(t, c.allowed, verify(li, c.right, context).Status == 200, "verify %v", context)
					assert.Equal(t, c.allowed, explain(admin, li, c.right, context).At("allowed").Bool(), "explain %v", context)
					evaluated := admin.Post("//access/v1/evaluation", JSON{
						"subject": JSON{"type": "user", "id": strings.ToUpper(li.ID)}, "action": JSON{"name": action},
						"resource": JSON{"type": resource, "id": "1", "properties": context},
					})
					assert.Equal(t, c.allowed, evaluated.Is(200).At("decision").Bool(), "AuthZEN %v", context)
				}
			})
		}
		t.Run("other hex text keeps its case", func(t *testing.T) {
			policy(admin, "deny", "ai:USE", "resource.serial.startsWith('E2')").Is(201)
			assert.Equal(t, 403, verify(li, "ai:USE", JSON{"serial": "E28011606000020A1B2C3D4E"}).Status)
		})
	})
}
