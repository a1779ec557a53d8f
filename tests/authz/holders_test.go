package authz_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestTheHoldersOfARoleAreThoseWhoHaveItNow(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		clerk, deputy, retired := admin.NewRole("Clerk", 1), admin.NewRole("Deputy", 1), admin.NewRole("Retired", 1)
		inherit(admin, deputy, clerk).Is(200)
		admin.Put("/roles/"+retired, JSON{"parent_ids": []string{clerk}, "status": "inactive"}).Is(200)
		category := func(name string) string { return admin.Post("/categories", JSON{"name": name}).Is(201).Str("id") }
		user := func(name string, grant JSON) string {
			id := admin.Post("/users", JSON{"username": name}).Is(201).Str("id")
			admin.Post("/users/"+id+"/roles", grant).Is(201)
			return id
		}
		gone := category("Gone")
		user("granted", JSON{"role_id": clerk})
		user("heir", JSON{"role_id": deputy})
		user("scoped", JSON{"role_id": clerk, "category_id": category("Ops")})
		user("nowhere", JSON{"role_id": clerk, "category_id": gone})
		user("retired", JSON{"role_id": retired})
		user("expired", JSON{"role_id": clerk, "expires_at": s.Store.Now().Add(time.Minute)})
		admin.Put("/users/"+user("disabled", JSON{"role_id": clerk}), JSON{"status": "inactive"}).Is(200)
		admin.Delete("/categories/" + gone).Is(204)
		s.Store.Advance(2 * time.Minute)

		holders := admin.Get("/holders?role_id=" + clerk).Is(200)
		assert.Equal(t, []string{"granted", "heir", "scoped"}, holders.Strs("items.#.username"))
		assert.Equal(t, []string{"Deputy", "Clerk"}, holders.Strs("items.1.roles.0.through"))
		s.NewTenant("acme").Get("/holders?role_id="+clerk).Fails(404, "NOT_FOUND")
		admin.Get("/holders?resource=ai&role_id="+clerk).Fails(400, "INVALID_PARAMS", "resource")
		admin.Get("/holders?resource=ai").Fails(400, "INVALID_PARAMS", "action")
	})
}

func TestTheListsOfWhatIsHeldApplyPolicies(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		define(admin, "invoice:MANAGE")
		admin.NewRole("Clerk", 1, "invoice:MANAGE")
		li, ops := admin.NewUser("lilei", "Clerk"), admin.Post("/categories", JSON{"name": "Ops"}).Is(201).Str("id")
		admin.Post("/users/"+li.ID+"/roles", JSON{"role_id": admin.RoleID("Author"), "category_id": ops}).Is(201)
		const listed = `permissions.#(name=="invoice:MANAGE")`
		for name, c := range map[string]struct {
			effect, right, condition string
			// held is whether /holders has the user, and shown whether the user's list has the permission.
			held, depends, shown bool
			except               []string
		}{
			"a denial of everyone":       {effect: "deny", right: "invoice:*", condition: "true"},
			"a denial of their role":     {effect: "deny", right: "*:*", condition: "'Clerk' in subject.roles"},
			"an allowance for others":    {effect: "allow", right: "invoice:*", condition: "subject.department == 'Finance'"},
			"a denial of others":         {effect: "deny", right: "invoice:*", condition: "subject.level > 3 && resource.big", held: true, shown: true},
			"one on the resource":        {effect: "deny", right: "invoice:*", condition: "resource.big", held: true, depends: true, shown: true},
			"one on the sign-in":         {effect: "allow", right: "invoice:*", condition: "subject.mfa", held: true, depends: true, shown: true},
			"one on a role in one place": {effect: "allow", right: "invoice:*", condition: "'Author' in subject.roles", held: true, depends: true, shown: true},
			"a denial of one action":     {effect: "deny", right: "invoice:PAY", condition: "true", shown: true, except: []string{"invoice:PAY"}},
			"an allowance of another":    {effect: "allow", right: "invoice:*", condition: "action == 'READ'", depends: true, shown: true},
		} {
			id := policy(admin, c.effect, c.right, c.condition).Is(201).Str("id")
			t.Run(name, func(t *testing.T) {
				holders := admin.Get("/holders?resource=invoice&action=PAY&details=true").Is(200)
				assert.Equal(t, c.held, holders.Int("total") == 1)
				assert.Equal(t, c.held && c.depends, holders.Str("items.0.grants.0.depends_on.0.id") == id)
				assert.Equal(t, c.held && !c.depends, verify(li, "invoice:PAY", nil).Status == 200)
				holdings := admin.Get("/users/" + li.ID + "/permissions?details=true").Is(200)
				assert.Equal(t, c.shown, holdings.At(listed).Exists())
				assert.Equal(t, c.depends, holdings.Str(listed+".depends_on.0.id") == id)
				assert.ElementsMatch(t, c.except, holdings.Strs(listed+".except"))
				assert.NotRegexp(t, "depends_on|except", admin.Get("/users/"+li.ID+"/permissions").Body+admin.Get("/holders?resource=invoice&action=PAY").Body)
			})
			admin.Delete("/policies/" + id).Is(204)
		}
		t.Run("a direct denial of one action", func(t *testing.T) {
			direct(admin, li, define(admin, "invoice:PAY"), "deny", nil).Is(201)
			assert.Equal(t, []string{"invoice:PAY"}, admin.Get("/users/"+li.ID+"/permissions?details=true").Strs(listed+".except"))
			assert.Zero(t, admin.Get("/holders?resource=invoice&action=MANAGE").Is(200).Int("total"))
		})
		t.Run("a grant in a category that shuts the user out", func(t *testing.T) {
			admin.Put("/categories/"+ops, JSON{"role_ids": []string{admin.RoleID("Editor")}}).Is(200)
			assert.Equal(t, []string{"admin"}, admin.Get("/holders?resource=knowledge&action=CREATE").Strs("items.#.username"))
		})
		t.Run("a disabled user", func(t *testing.T) {
			admin.Put("/users/"+li.ID, JSON{"status": "inactive"}).Is(200)
			assert.JSONEq(t, `[[],[],[]]`, admin.Get("/users/"+li.ID+"/permissions").Is(200).Str("[roles,permissions,scoped]"))
		})
	})
}

func TestTheReportCountsAsAdminsOnlyThoseWhoCanAdminister(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		admin.NewRole("Desk", 1, "USER_MANAGE")
		admin.NewUser("desk", "Desk")
		direct(admin, admin.NewUser("barred", "Desk"), admin.PermissionID("USER_MANAGE"), "deny", nil).Is(201)
		assert.Equal(t, []string{"admin", "desk"}, admin.Get("/audit/report").Is(200).Strs("admins_without_mfa.items.#.name"))
	})
}
