package api_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestTheBuiltInRoles(t *testing.T) {
	user := "knowledge:READ knowledge:COMMENT knowledge:FAVORITE knowledge:SEARCH ai:USE"
	author := user + " knowledge:CREATE knowledge:UPDATE tag:CREATE"
	editor := author + " knowledge:DELETE knowledge:PUBLISH category:MANAGE"
	everything := editor + " knowledge:APPROVE user:MANAGE role:MANAGE system:CONFIG tag:MANAGE"
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		assert.JSONEq(t, `[["Admin",4,"系统管理员"],["Editor",3,"内容管理员"],["Author",2,"内容创作者"],["User",1,"普通用户"]]`,
			admin.Get("/roles").Is(200).Str("items.#.[name,level,display_name]"))
		assert.Equal(t, 16, admin.Get("/permissions").Int("total"))
		assert.Equal(t, 4, admin.Get("/permissions?category=interaction").Int("total"))
		for role, rights := range map[string]string{"User": user, "Author": author, "Editor": editor, "Admin": everything} {
			holder := admin.NewUser("an"+role, role)
			assert.Len(t, holder.Get("/users/"+holder.ID+"/permissions").Is(200).Strs("permissions"), len(strings.Fields(rights)))
			for right := range strings.FieldsSeq(everything) {
				assert.Equal(t, strings.Contains(rights, right), s.Verify(holder.Token, right).Status == 200, "%s %s", role, right)
			}
		}
		for right, status := range map[string]int{"USER:read": 200, "Knowledge_Base:read": 200, "tag:ANYTHING": 200, "knowledge:MANAGE": 403, "*:READ": 403, "other:READ": 403} {
			s.Verify(admin.Token, right).Is(status)
		}

		editorRole, read := "/roles/"+admin.RoleID("Editor"), "/permissions/"+admin.PermissionID("KNOWLEDGE_READ")
		admin.Put(editorRole, JSON{"name": "Chief"}).Fails(409, "CONFLICT", "name")
		admin.Put(editorRole, JSON{"level": 9}).Fails(409, "CONFLICT", "level")
		admin.Put(editorRole, JSON{"name": "Editor", "display_name": "Chief"}).Is(200)
		admin.Put(read, JSON{"action": "MANAGE"}).Fails(409, "CONFLICT", "action")
		admin.Put(read, JSON{"description": "Read"}).Is(200)
		admin.Delete(editorRole).Fails(409, "CONFLICT")
		admin.Delete(read).Fails(409, "CONFLICT")
	}, harness.Settings{"locale": "zh-CN"})
}

func TestARoleFromBirthToDeletion(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li := admin.NewUser("lilei")
		permissionID := admin.Post("/permissions", JSON{"name": "PAY", "resource": "Invoice", "action": "pay"}).Is(201).Str("id")
		admin.Post("/permissions", JSON{"name": "pay", "resource": "a", "action": "b"}).Fails(409, "CONFLICT", "name")
		admin.Post("/permissions", JSON{"name": "", "resource": "a:b", "action": "READ*"}).Fails(400, "INVALID_PARAMS", "name", "resource", "action")
		roleID := admin.NewRole("Clerk", 2, "PAY", "PAY")
		role, permission := "/roles/"+roleID, "/permissions/"+permissionID
		admin.Post("/roles", JSON{"name": " ｃｌｅｒｋ"}).Fails(409, "CONFLICT", "name")
		admin.Post(role+"/permissions", JSON{"permission_id": noSuchID}).Fails(404, "NOT_FOUND")
		admin.Grant(li.ID, noSuchID).Fails(404, "NOT_FOUND")
		admin.Grant(li.ID, roleID).Is(201)
		s.Verify(li.Token, "invoice:PAY").Is(200)
		assert.JSONEq(t, `["invoice","PAY","role:Clerk"]`, li.Get("/users/"+li.ID+"/permissions").Str(`permissions.#(name=="PAY").[resource,action,source]`))
		li.Get("/users/"+admin.ID+"/permissions").Fails(403, "PERMISSION_DENIED")

		admin.Put(role, JSON{"status": "inactive", "description": "Pays"}).Is(200)
		assert.Contains(t, s.Verify(li.Token, "invoice:PAY").Is(403).Str("reason"), "inactive")
		zeroed := admin.Put(role, JSON{"status": "active", "level": 0, "description": ""}).Is(200).Str("[status,level,description,name]")
		assert.JSONEq(t, `["active",0,"","Clerk"]`, zeroed)
		assert.Equal(t, zeroed, admin.Put(role, JSON{}).Is(200).Str("[status,level,description,name]"))

		admin.Put(permission, JSON{"name": "ANY_INVOICE", "action": "*"}).Is(200)
		s.Verify(li.Token, "invoice:VOID").Is(200)
		harness.Eventually(t, "the role shows the permission's new name", func() bool {
			return admin.Get(role).Str("permissions.#.[name,action]") == `[["ANY_INVOICE","*"]]`
		})

		admin.Put(role, JSON{"name": "Cashier"}).Is(200)
		admin.Put(role, JSON{"name": "出纳"}).Is(200)
		assert.Equal(t, []string{"User", "出纳"}, s.Verify(li.Token, "").Strs("roles"))
		copies := func() string { return strings.Join(admin.Get("/users/"+li.ID).Strs("roles.#.role_name"), " ") }
		harness.Eventually(t, "the grant shows the role's new name", func() bool { return copies() == "User 出纳" })

		admin.Delete(role + permission).Is(204)
		admin.Delete(role+permission).Fails(404, "NOT_FOUND")
		s.Verify(li.Token, "invoice:PAY").Is(403)
		admin.Post(role+"/permissions", JSON{"permission_id": permissionID}).Is(201)
		admin.Delete(permission).Is(204)
		s.Verify(li.Token, "invoice:PAY").Is(403)
		assert.Equal(t, "[]", admin.Get(role).At("permissions").Raw)

		admin.Delete(role).Is(204)
		assert.Equal(t, []string{"User"}, s.Verify(li.Token, "").Strs("roles"))
		harness.Eventually(t, "the grant is gone", func() bool { return copies() == "User" })
	})
}

func TestAGrantExpiresWithNoWrite(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li, editor := admin.NewUser("lilei"), admin.RoleID("Editor")
		grant := func(until any) *harness.Reply {
			return admin.Post("/users/"+li.ID+"/roles", JSON{"role_id": editor, "expires_at": until})
		}
		for _, bad := range []any{s.Store.Now().Add(-time.Second), "tomorrow", "9999-12-31T23:59:59-08:00"} {
			grant(bad).Fails(400, "INVALID_PARAMS", "expires_at")
		}
		grant(s.Store.Now().Add(5 * time.Minute).In(time.FixedZone("", 8*3600))).Is(201)
		s.Verify(li.Token, "knowledge:PUBLISH").Is(200)
		s.Store.Advance(5 * time.Minute)
		assert.Contains(t, s.Verify(li.Token, "knowledge:PUBLISH").Is(403).Str("reason"), "expired")

		assert.Len(t, grant(nil).Is(201).Strs("roles"), 2, "a new grant replaces the old")
		s.Verify(li.Token, "knowledge:PUBLISH").Is(200)
		admin.Delete("/users/" + li.ID + "/roles/" + editor).Is(204)
		s.Verify(li.Token, "knowledge:PUBLISH").Is(403)
		admin.Delete("/users/"+li.ID+"/roles/"+editor).Fails(404, "NOT_FOUND")
	})
}

func TestNoEscalation(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		own := admin.NewRole("Manager", 3, "USER_MANAGE", "ROLE_MANAGE")
		high, dormant := admin.NewRole("High", 9), admin.NewRole("Dormant", 1, "SYSTEM_CONFIG")
		admin.Put("/roles/"+dormant, JSON{"status": "inactive"}).Is(200)
		manager, peer, senior, plain := admin.NewUser("manager", "Manager"), admin.NewUser("peer", "Editor"), admin.NewUser("senior", "High"), admin.NewUser("plain")
		harmless := admin.Post("/permissions", JSON{"name": "HARMLESS", "resource": "lunch", "action": "EAT"}).Is(201).Str("id")
		admin.Post("/roles/"+own+"/permissions", JSON{"permission_id": harmless}).Is(201)
		admin.Post("/roles/"+high+"/permissions", JSON{"permission_id": harmless}).Is(201)
		spare := admin.Post("/permissions", JSON{"name": "SPARE", "resource": "tea", "action": "DRINK"}).Is(201).Str("id")
		admin.Post("/roles/"+own+"/permissions", JSON{"permission_id": spare}).Is(201)
		before := admin.Get("/users").Body + admin.Get("/roles").Body + admin.Get("/permissions").Body

		for name, reply := range map[string]*harness.Reply{
			"grant Admin":                      manager.Grant(manager.ID, admin.RoleID("Admin")),
			"grant a role with more rights":    manager.Grant(plain.ID, admin.RoleID("Editor")),
			"grant a higher role":              manager.Grant(plain.ID, high),
			"grant an inactive role":           manager.Grant(plain.ID, dormant),
			"wake an inactive role":            manager.Put("/roles/"+dormant, JSON{"status": "active"}),
			"add a permission not held":        manager.Post("/roles/"+own+"/permissions", JSON{"permission_id": admin.PermissionID("SYSTEM_CONFIG")}),
			"redefine a held permission":       manager.Put("/permissions/"+spare, JSON{"resource": "*", "action": "*"}),
			"delete a higher role's right":     manager.Delete("/permissions/" + harmless),
			"raise their own role":             manager.Put("/roles/"+own, JSON{"level": 4}),
			"create a higher role":             manager.Post("/roles", JSON{"name": "Above", "level": 4}),
			"lower a higher role":              manager.Put("/roles/"+high, JSON{"level": 1}),
			"delete a higher role":             manager.Delete("/roles/" + high),
			"strip a higher role":              manager.Delete("/roles/" + high + "/permissions/" + harmless),
			"disable a higher user":            manager.Put("/users/"+senior.ID, JSON{"status": "inactive"}),
			"delete a higher user":             manager.Delete("/users/" + senior.ID),
			"demote a higher user":             manager.Delete("/users/" + senior.ID + "/roles/" + high),
			"sign a higher user out":           manager.Delete("/users/" + senior.ID + "/sessions"),
			"unlock an admin":                  manager.Post("/users/"+admin.ID+"/unlock", nil),
			"set an admin's password":          manager.Put("/users/"+admin.ID, JSON{"password": "fern-ladder-comet-17"}),
			"take over a peer by password":     manager.Put("/users/"+peer.ID, JSON{"password": "fern-ladder-comet-17"}),
			"take over a peer by address":      manager.Put("/users/"+peer.ID, JSON{"email": "mine@example.com"}),
			"manage users without that right":  peer.Put("/users/"+plain.ID, JSON{"status": "inactive"}),
			"manage roles without that right":  peer.Post("/roles", JSON{"name": "Mine"}),
			"read the users without the right": peer.Get("/users"),
		} {
			assert.Equal(t, "PERMISSION_DENIED", reply.Str("code"), name)
		}
		manager.Put("/users/"+manager.ID, JSON{"profile": JSON{"department": "Finance"}}).Fails(400, "INVALID_PARAMS", "profile.department")
		assert.Equal(t, before, admin.Get("/users").Body+admin.Get("/roles").Body+admin.Get("/permissions").Body)

		manager.Grant(plain.ID, manager.NewRole("Helper", 2, "KNOWLEDGE_READ", "USER_MANAGE")).Is(201)
		manager.Put("/users/"+plain.ID, JSON{"password": "fern-ladder-comet-17"}).Is(200)
		manager.Put("/users/"+peer.ID, JSON{"status": "inactive"}).Is(200)

		// A level above Admin's does not make an Admin.
		admin.Grant(manager.ID, high).Is(201)
		manager.Put("/users/"+admin.ID, JSON{"profile": JSON{"name": "x"}}).Is(403)
		manager.Put("/roles/"+admin.RoleID("Admin"), JSON{"description": "x"}).Is(403)

		admin.Post("/users/"+manager.ID+"/roles", JSON{"role_id": own, "expires_at": s.Store.Now().Add(time.Hour)}).Is(201)
		manager.Grant(manager.ID, own).Fails(403, "PERMISSION_DENIED")
	})
}

func TestOneAdminAlwaysRemains(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s, other := store.Start(), store.Start()
		admin := s.Admin()
		role, self, later := admin.RoleID("Admin"), "/users/"+admin.ID, store.Now().Add(time.Hour)
		admin.Post("/users/"+admin.NewUser("temporary").ID+"/roles", JSON{"role_id": role, "expires_at": later}).Is(201)
		for _, reply := range []*harness.Reply{
			admin.Delete(self + "/roles/" + role),
			admin.Put(self, JSON{"status": "inactive"}),
			admin.Delete(self),
			admin.Post(self+"/roles", JSON{"role_id": role, "expires_at": later}),
			admin.Put("/roles/"+role, JSON{"status": "inactive"}),
			admin.Delete("/roles/" + role + "/permissions/" + admin.PermissionID("ROLE_MANAGE")),
		} {
			reply.Fails(409, "LAST_ADMIN")
		}

		rivals := []*harness.Person{admin, admin.NewUser("rival", "Admin")}
		clients := []*harness.Client{rivals[0].Client, other.As(rivals[1].Token)}
		for round := range 6 {
			// In even rounds they demote each other, in odd ones themselves.
			target := func(i int) *harness.Person { return rivals[(i+round+1)%2] }
			harness.Eventually(t, "both are admins everywhere", func() bool {
				return clients[0].Get("/users").Status == 200 && clients[1].Get("/users").Status == 200
			})
			replies := harness.AtOnce(2, func(i int) *harness.Reply { return clients[i].Delete("/users/" + target(i).ID + "/roles/" + role) })
			assert.Equal(t, 1, harness.Statuses(replies)[204])
			demoted, survivor := target(0), round%2
			if replies[1].Status == 204 {
				demoted, survivor = target(1), 1-survivor
			}
			clients[survivor].Post("/users/"+demoted.ID+"/roles", JSON{"role_id": role}).Is(201)
		}
	})
}
