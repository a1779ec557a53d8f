package authz_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

// hindrances stop one right for one user, each in its own way, and return the path that lifts them.
var hindrances = map[string]func(admin, user *harness.Person, right string) string{
	"a direct denial": func(admin, user *harness.Person, right string) string {
		permission := define(admin, right)
		direct(admin, user, permission, "deny", nil).Is(201)
		return "/permissions/" + permission
	},
	"a deny policy": func(admin, user *harness.Person, right string) string {
		return "/policies/" + policy(admin, "deny", right, "subject.id == '"+user.ID+"'").Is(201).Str("id")
	},
	"an unmet allow policy": func(admin, user *harness.Person, right string) string {
		return "/policies/" + policy(admin, "allow", right, "subject.id != '"+user.ID+"'").Is(201).Str("id")
	},
	"a policy that names the action in its condition": func(admin, user *harness.Person, right string) string {
		resource, action, _ := strings.Cut(right, ":")
		return "/policies/" + policy(admin, "deny", resource+":*", "subject.id == '"+user.ID+"' && action == '"+action+"'").Is(201).Str("id")
	},
}

func underEachHindrance(t *testing.T, admin, user *harness.Person, right string, check func(*testing.T)) {
	for name, hinder := range hindrances {
		lift := hinder(admin, user, right)
		t.Run(right+" under "+name, check)
		admin.Delete(lift).Is(204)
	}
}

func TestAQuestionForManageIsAboutEveryAction(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		define(admin, "*:*")
		admin.NewRole("Clerk", 1, "*:*")
		li := admin.NewUser("lilei", "Clerk")
		underEachHindrance(t, admin, li, "invoice:DELETE", func(t *testing.T) {
			for right, status := range map[string]int{
				"invoice:MANAGE": 403, "invoice:*": 403, "*:MANAGE": 403, "*:DELETE": 403, "invoice:READ": 200, "*:READ": 200, "ledger:MANAGE": 200,
			} {
				assert.Equal(t, status, verify(li, right, nil).Status, right)
			}
		})
		t.Run("a condition that names the resource counts", func(t *testing.T) {
			id := policy(admin, "deny", "*:BURN", "resource.type == 'invoice'").Is(201).Str("id")
			assert.Contains(t, verify(li, "*:BURN", nil).Str("reason"), "denies invoice:BURN")
			admin.Delete("/policies/" + id).Is(204)
		})
		t.Run("allow policies on one part are alternatives", func(t *testing.T) {
			policy(admin, "allow", "invoice:DELETE", "false").Is(201)
			policy(admin, "allow", "invoice:DELETE", "true").Is(201)
			assert.Equal(t, 200, verify(li, "invoice:MANAGE", nil).Status)
		})
	})
}

func TestAManagerLosesOnlyTheRoutesOfTheActionThatIsStopped(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		boss := admin.NewUser("boss", "Admin")
		for resource, path := range map[string]string{"user": "/users", "role": "/roles", "category": "/categories"} {
			count := 0
			fields := func() JSON {
				count++
				return JSON{map[bool]string{true: "username", false: "name"}[resource == "user"]: "thing" + strings.Repeat("x", count)}
			}
			for _, stopped := range []string{"READ", "CREATE", "UPDATE", "DELETE"} {
				underEachHindrance(t, admin, boss, resource+":"+stopped, func(t *testing.T) {
					thing := path + "/" + admin.Post(path, fields()).Is(201).Str("id")
					replies := map[string]*harness.Reply{"READ": boss.Get(thing), "CREATE": boss.Post(path, fields()), "UPDATE": boss.Put(thing, fields()), "DELETE": boss.Delete(thing)}
					if resource == "category" {
						delete(replies, "READ") // Categories are read with knowledge:READ.
					}
					for action, reply := range replies {
						assert.Equal(t, action == stopped, reply.Status == 403, "%s: %s", action, reply.Body)
						assert.Equal(t, action != stopped, reply.Status < 300, "%s: %s", action, reply.Body)
					}
				})
			}
		}
	})
}

func TestNoWiderRightGivesOutWhatMayNotBeRead(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		boss, li, role := admin.NewUser("boss", "Admin"), admin.NewUser("lilei"), admin.NewRole("Clerk", 1)
		underEachHindrance(t, admin, boss, "user:READ", func(t *testing.T) {
			assert.Equal(t, 403, boss.Get("/users/export").Status)
			assert.Equal(t, 403, boss.Get("/audit/report").Status)
			assert.NotContains(t, boss.Put("/users/"+li.ID, JSON{}).Is(200).Body, "lilei")
			assert.NotContains(t, boss.Grant(li.ID, role).Is(201).Body, "lilei")
		})
		underEachHindrance(t, admin, boss, "role:READ", func(t *testing.T) {
			assert.Equal(t, 403, boss.Get("/permissions").Status)
			assert.NotContains(t, boss.Put("/roles/"+role, JSON{}).Is(200).Body, "Clerk")
			assert.NotContains(t, boss.Put("/permissions/"+admin.PermissionID("SEARCH"), JSON{}).Is(200).Body, "SEARCH")
		})
		assert.Contains(t, boss.Get("/users/export").Is(200).Body, "lilei")
	})
}

func TestAnAdminCanLiftWhatStopsAPartOfManage(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		boss, update := admin.NewUser("boss", "Admin"), define(admin, "user:UPDATE")
		direct(admin, boss, update, "deny", nil).Is(201)
		boss.Delete("/users/" + boss.ID + "/permissions/" + update).Is(204)
		closed := policy(admin, "deny", "role:DELETE", "true").Is(201).Str("id")
		boss.Delete("/policies/" + closed).Is(204)
	})
}
