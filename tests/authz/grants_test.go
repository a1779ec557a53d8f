// Package authz_test holds the scenarios of fine-grained authorization and tenants.
package authz_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

type JSON = harness.JSON

// define creates a permission that is named as its right.
func define(admin *harness.Person, right string) string {
	resource, action, _ := strings.Cut(right, ":")
	return admin.Post("/permissions", JSON{"name": right, "resource": resource, "action": action}).Is(201).Str("id")
}

func question(right string, context JSON) JSON {
	resource, action, _ := strings.Cut(right, ":")
	return JSON{"resource": resource, "action": action, "context": context}
}

func verify(user *harness.Person, right string, context JSON) *harness.Reply {
	body := question(right, context)
	body["token"] = user.Token
	return user.Post("/auth/verify", body)
}

func explain(admin, user *harness.Person, right string, context JSON) *harness.Reply {
	return admin.Post("/users/"+user.ID+"/explain", question(right, context)).Is(200)
}

func direct(admin, user *harness.Person, permission, effect string, until any) *harness.Reply {
	return admin.Post("/users/"+user.ID+"/permissions", JSON{"permission_id": permission, "effect": effect, "expires_at": until})
}

func inherit(admin *harness.Person, role string, parents ...string) *harness.Reply {
	return admin.Put("/roles/"+role, JSON{"parent_ids": append([]string{}, parents...)})
}

func TestInheritanceAndWildcards(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		define(admin, "*:AUDIT")
		base, middle := admin.NewRole("Base", 1, "*:AUDIT"), admin.NewRole("Middle", 1)
		inherit(admin, middle, base).Is(200)
		top := admin.Post("/roles", JSON{"name": "Top", "parent_ids": []string{middle, admin.RoleID("Author")}}).Is(201).Str("id")
		li := admin.NewUser("lilei", "Top")
		assert.Equal(t, []string{"User", "Top", "Middle", "Author", "Base"}, verify(li, "ledger:audit", nil).Is(200).Strs("roles"))
		verify(li, "knowledge:CREATE", nil).Is(200)
		assert.JSONEq(t, `[true,true,"role:Top",["Top","Middle","Base"]]`, explain(admin, li, "ledger:AUDIT", nil).Str("[allowed,wildcard,grant.source,grant.through]"))
		assert.Equal(t, "no_grant", explain(admin, li, "user:READ", nil).Str("cause"))
		assert.Equal(t, "no_such_permission", explain(admin, li, "ledger:BURN", nil).Str("cause"))
		assert.Equal(t, []string{li.ID}, admin.Get("/holders?resource=ledger&action=audit").Is(200).Strs("items.#.user_id"))
		readers := admin.Get("/holders?resource=knowledge&action=READ&page=2&page_size=1").Is(200)
		assert.JSONEq(t, `[2,["lilei"]]`, readers.Str("[total,items.#.username]"))

		inherit(admin, base, top).Fails(409, "CONFLICT", "parent_ids")
		inherit(admin, base, base).Fails(409, "CONFLICT", "parent_ids")
		inherit(admin, base, li.ID).Fails(400, "INVALID_PARAMS", "parent_ids")
		admin.Put("/roles/"+middle, JSON{"status": "inactive"}).Is(200)
		assert.Equal(t, "inactive_role", explain(admin, li, "ledger:AUDIT", nil).Str("cause"))
		inherit(admin, base, top).Fails(409, "CONFLICT", "parent_ids")
		admin.Delete("/roles/" + middle).Is(204)
		verify(li, "ledger:AUDIT", nil).Is(403)
		assert.Len(t, admin.Get("/roles/"+top).Strs("parent_ids"), 1)
		inherit(admin, top).Is(200)
		verify(li, "knowledge:CREATE", nil).Is(403)

		for round := range 5 {
			pair := []string{admin.NewRole(fmt.Sprint("A", round), 1), admin.NewRole(fmt.Sprint("B", round), 1)}
			replies := harness.AtOnce(2, func(i int) *harness.Reply { return inherit(admin, pair[i], pair[1-i]) })
			assert.Equal(t, map[int]int{200: 1, 409: 1}, harness.Statuses(replies))
		}
	})
}

func TestDirectGrantsAndDenials(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li, publish, read := admin.NewUser("lilei"), admin.PermissionID("KNOWLEDGE_PUBLISH"), admin.PermissionID("KNOWLEDGE_READ")
		soon := s.Store.Now().Add(5 * time.Minute)
		direct(admin, li, publish, "maybe", nil).Fails(400, "INVALID_PARAMS", "effect")
		direct(admin, li, publish, "allow", soon).Is(201)
		direct(admin, li, define(admin, "knowledge:*"), "allow", soon).Is(201)
		direct(admin, li, read, "deny", soon).Is(201)
		direct(admin, li, read, "allow", soon).Is(201)
		verify(li, "knowledge:PUBLISH", nil).Is(200)
		verify(li, "knowledge:READ", nil).Is(403)
		verify(li, "knowledge:*", nil).Is(403)
		assert.JSONEq(t, `["denied","KNOWLEDGE_READ"]`, explain(admin, li, "knowledge:READ", nil).Str("[cause,grant.name]"))
		holdings := li.Get("/users/" + li.ID + "/permissions").Is(200)
		assert.JSONEq(t, `["direct",["KNOWLEDGE_READ"]]`, holdings.Str(`[permissions.#(action=="PUBLISH").source,denied.#.name]`))
		assert.NotContains(t, holdings.Strs("permissions.#.name"), "KNOWLEDGE_READ")
		assert.Equal(t, []string{admin.ID}, admin.Get("/holders?resource=knowledge&action=READ").Strs("items.#.user_id"))
		claimed := harness.Claims(t, s.Login("lilei", harness.Password).Token).Get("permissions").Raw
		assert.Contains(t, claimed, "knowledge:PUBLISH")
		assert.NotRegexp(t, `knowledge:(READ|\*)`, claimed)

		s.Store.Advance(5 * time.Minute)
		verify(li, "knowledge:READ", nil).Is(200)
		assert.Equal(t, "expired", explain(admin, li, "knowledge:PUBLISH", nil).Str("cause"))

		everything := define(admin, "*:*")
		direct(admin, li, everything, "deny", nil).Is(201)
		verify(li, "ai:USE", nil).Is(403)
		admin.Delete("/users/"+li.ID+"/permissions/"+everything+"?effect=allow").Fails(404, "NOT_FOUND")
		admin.Delete("/users/" + li.ID + "/permissions/" + everything).Is(204)
		verify(li, "ai:USE", nil).Is(200)

		direct(admin, admin, everything, "deny", nil).Fails(409, "LAST_ADMIN")
		second := admin.NewUser("second", "Admin")
		direct(admin, second, everything, "deny", nil).Is(201)
		second.Get("/users").Is(403)
		second.Delete("/users/" + second.ID + "/permissions/" + everything).Is(204)
		second.Get("/users").Is(200)
	})
}

func TestOwnTeamAndCategoryScopes(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		role := admin.NewRole("Clerk", 1)
		for right, scope := range map[string]string{"invoice:EDIT": "own", "invoice:VIEW": "team", "invoice:LIST": "all"} {
			admin.Post("/roles/"+role+"/permissions", JSON{"permission_id": define(admin, right), "scope": scope}).Is(201)
		}
		li := admin.NewUser("lilei", "Clerk")
		verify(li, "invoice:VIEW", JSON{"department": ""}).Is(403)
		admin.Put("/users/"+li.ID, JSON{"profile": JSON{"department": "财务"}}).Is(200)
		for _, c := range []struct {
			right   string
			context JSON
			status  int
		}{
			{"invoice:EDIT", JSON{"owner_id": li.ID}, 200}, {"invoice:EDIT", JSON{"owner_id": admin.ID, "department": "财务"}, 403},
			{"invoice:EDIT", nil, 403}, {"invoice:EDIT", JSON{"owner_id": []string{li.ID}}, 403},
			{"invoice:VIEW", JSON{"department": "财务"}, 200}, {"invoice:VIEW", JSON{"department": "Sales"}, 403}, {"invoice:VIEW", nil, 403},
			{"invoice:LIST", nil, 200},
		} {
			verify(li, c.right, c.context).Is(c.status)
		}
		assert.JSONEq(t, `["out_of_scope","own"]`, explain(admin, li, "invoice:EDIT", nil).Str("[cause,grant.scope]"))

		category := func(name string, parent any) string {
			return admin.Post("/categories", JSON{"name": name, "parent_id": parent}).Is(201).Str("id")
		}
		ours, theirs := category("Ours", nil), category("Theirs", nil)
		below := category("Below", ours)
		grant := func(role, category string) *harness.Reply {
			return admin.Post("/users/"+li.ID+"/roles", JSON{"role_id": admin.RoleID(role), "category_id": category})
		}
		grant("Editor", li.ID).Fails(404, "NOT_FOUND")
		grant("Editor", ours).Is(201)
		grant("Admin", below).Is(201)
		verify(li, "knowledge:PUBLISH", JSON{"category_id": below}).Is(200)
		for _, elsewhere := range []JSON{nil, {"category_id": theirs}, {"category_id": "unknown"}, {"category_id": theirs, "category_ids": []string{ours}}} {
			verify(li, "knowledge:PUBLISH", elsewhere).Is(403)
		}
		li.Get("/users").Is(403)
		admin.Delete("/users/"+admin.ID+"/roles/"+admin.RoleID("Admin")).Fails(409, "LAST_ADMIN")
		claims := harness.Claims(t, s.Login("lilei", harness.Password).Token)
		assert.JSONEq(t, `["User","Clerk"]`, claims.Get("roles").Raw)
		assert.NotRegexp(t, "PUBLISH|MANAGE|invoice:(EDIT|VIEW)", claims.Get("permissions").Raw)
		assert.NotRegexp(t, "PUBLISH|MANAGE|invoice:(EDIT|VIEW)", li.Get("/users/"+li.ID+"/permissions").Str("permissions"))

		grant("Editor", theirs).Is(201)
		admin.Delete("/users/" + li.ID + "/roles/" + admin.RoleID("Editor") + "?category_id=" + ours).Is(204)
		verify(li, "knowledge:PUBLISH", JSON{"category_id": ours}).Is(403)
		verify(li, "knowledge:PUBLISH", JSON{"category_id": theirs}).Is(200)
		admin.Post("/roles/"+admin.RoleID("Admin")+"/permissions", JSON{"permission_id": admin.PermissionID("ROLE_MANAGE"), "scope": "own"}).Fails(409, "LAST_ADMIN")
	})
}

func TestNoEscalationThroughParentsScopesDenialsOrPolicies(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		own := admin.NewRole("Manager", 3, "USER_MANAGE", "ROLE_MANAGE", "KNOWLEDGE_UPDATE", "TAG_MANAGE")
		edit, pay, config := define(admin, "invoice:EDIT"), define(admin, "invoice:PAY"), admin.PermissionID("SYSTEM_CONFIG")
		admin.Post("/roles/"+own+"/permissions", JSON{"permission_id": edit, "scope": "own"}).Is(201)
		admin.Post("/roles/"+own+"/permissions", JSON{"permission_id": pay}).Is(201)
		heir := admin.NewRole("Heir", 1)
		inherit(admin, heir, admin.RoleID("Editor")).Is(200)
		manager, plain, favoured := admin.NewUser("manager", "Manager"), admin.NewUser("plain"), admin.NewUser("favoured")
		direct(admin, favoured, config, "allow", nil).Is(201)
		direct(admin, plain, config, "deny", nil).Is(201)
		tags := define(admin, "tag:DELETE")
		direct(admin, manager, tags, "deny", s.Store.Now().Add(time.Hour)).Is(201)
		stop := "/policies/" + policy(admin, "deny", "invoice:PAY", "subject.username == 'manager'").Is(201).Str("id")
		add := func(permission, scope any) *harness.Reply {
			return manager.Post("/roles/"+own+"/permissions", JSON{"permission_id": permission, "scope": scope})
		}

		for name, reply := range map[string]*harness.Reply{
			"inherit from a stronger role":     inherit(manager, own, admin.RoleID("Editor")),
			"create an heir of Admin":          manager.Post("/roles", JSON{"name": "Mine", "parent_ids": []string{admin.RoleID("Admin")}}),
			"grant an heir of a stronger role": manager.Grant(plain.ID, heir),
			"grant directly what is not held":  direct(manager, plain, config, "allow", nil),
			"grant what is partly denied":      direct(manager, plain, admin.PermissionID("TAG_MANAGE"), "allow", nil),
			"grant what a policy stops":        direct(manager, plain, pay, "allow", nil),
			"widen own to all":                 add(edit, "all"),
			"drop a scope":                     add(edit, nil),
			"edit everyone's documents":        add(admin.PermissionID("KNOWLEDGE_UPDATE"), "all"),
			"lift a denial":                    manager.Delete("/users/" + plain.ID + "/permissions/" + config),
			"cut a denial short":               direct(manager, plain, config, "deny", s.Store.Now().Add(time.Minute)),
			"lift their own denial":            manager.Delete("/users/" + manager.ID + "/permissions/" + tags),
			"delete what they are denied":      manager.Delete("/permissions/" + tags),
			"redefine what they are denied":    manager.Put("/permissions/"+tags, JSON{"resource": "user", "action": "NOTHING"}),
			"take over a direct grant":         manager.Put("/users/"+favoured.ID, JSON{"password": "fern-ladder-comet-17"}),
			"delete a policy that stops them":  manager.Delete(stop),
			"move that policy away":            manager.Put(stop, JSON{"resource": "user"}),
			"write a policy on what they lack": policy(manager, "allow", "system:CONFIG", "true"),
		} {
			assert.Equal(t, "PERMISSION_DENIED", reply.Str("code"), name)
		}
		add(edit, "own").Is(201)
		direct(manager, plain, admin.PermissionID("KNOWLEDGE_UPDATE"), "allow", nil).Is(201)
		direct(manager, plain, pay, "deny", nil).Is(201)
		manager.Delete("/policies/" + policy(manager, "deny", "ai:USE", "subject.username == 'plain'").Is(201).Str("id")).Is(204)
	})
}
