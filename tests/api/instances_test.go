package api_test

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/services/platform/datasync"
	"authcenter/tests/harness"
)

func TestInstancesThatStartTogetherAgree(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		// No secret is set either, so they also race to generate one.
		generated := harness.Settings{"jwt.secret": "", "admin.password": ""}
		passwords := harness.AtOnce(3, func(int) string {
			instance, err := store.Open(&harness.Buffer{}, generated)
			if !assert.NoError(t, err) {
				return ""
			}
			first, err := instance.EnsureFirstAdmin(t.Context())
			if assert.NoError(t, errors.Join(err, instance.Close())); first == nil {
				return ""
			}
			return first.Password
		})
		a, b := store.Start(generated), store.Start(generated)
		admin := a.Login("admin", passwords[0]+passwords[1]+passwords[2])
		b.Verify(admin.Token, "user:MANAGE").Is(200)
		assert.Equal(t, []int{1, 4, 16}, []int{admin.Get("/users").Int("total"), admin.Get("/roles").Int("total"), admin.Get("/permissions").Int("total")})
		assert.Len(t, fetchJWKS(t, b).Keys, 2)
	})
}

func TestARestartUndoesNoEdit(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s := store.Start()
		admin := s.Admin()
		user := "/roles/" + admin.RoleID("User")
		admin.Delete(user + "/permissions/" + admin.PermissionID("COMMENT")).Is(204)
		admin.Put(user, JSON{"display_name": "Reader"}).Is(200)
		admin.Put("/users/"+admin.ID, JSON{"username": "root"}).Is(200)
		state := func(c *harness.Client) string {
			return c.Get("/users").Is(200).Body + c.Get("/roles").Body + c.Get("/permissions").Body
		}
		before := state(admin.Client)
		s.Stop()

		s = store.Start(harness.Settings{"locale": "zh-CN", "admin.password": "fern-ladder-comet-17", "jwt.session_max_age": "48h"})
		assert.Equal(t, before, state(s.As(admin.Token)))
		s.Login("root", harness.AdminPassword)
	})
}

func TestRevocationReachesAnotherInstance(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s, other := store.Start(), store.Start()
		admin := s.Admin()
		for name, revoke := range map[string]func(user *harness.Person, role string){
			"logout":      func(user *harness.Person, _ string) { user.Post("/auth/logout", nil).Is(204) },
			"logout-all":  func(user *harness.Person, _ string) { user.Post("/auth/logout", JSON{"all": true}).Is(204) },
			"disable":     func(user *harness.Person, _ string) { admin.Put("/users/"+user.ID, JSON{"status": "inactive"}).Is(200) },
			"delete":      func(user *harness.Person, _ string) { admin.Delete("/users/" + user.ID).Is(204) },
			"demote":      func(user *harness.Person, role string) { admin.Delete("/users/" + user.ID + "/roles/" + role).Is(204) },
			"delete-role": func(_ *harness.Person, role string) { admin.Delete("/roles/" + role).Is(204) },
			"strip-role": func(_ *harness.Person, role string) {
				admin.Delete("/roles/" + role + "/permissions/" + admin.PermissionID("TAG_MANAGE")).Is(204)
			},
		} {
			role := admin.NewRole(name, 1, "TAG_MANAGE")
			user := admin.NewUser(name, name)
			allowed := func(on *harness.Server) bool { return on.Verify(user.Token, "tag:MANAGE").Status == 200 }
			harness.Eventually(t, name+" is allowed on both", func() bool { return allowed(s) && allowed(other) })
			revoke(user, role)
			assert.False(t, allowed(s), name)
			harness.Eventually(t, name+" reaches the other instance", func() bool { return !allowed(other) })
		}
	})
}

// Each write below is what a server leaves behind if it dies right after it.
func TestWhatACrashLeftHalfDoneIsFinished(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		role := admin.NewRole("Before", 1)
		li, ctx, tenant := admin.NewUser("lilei", "Before"), t.Context(), s.App.DefaultTenant
		s.Verify(li.Token, "").Is(200)
		_, err := s.App.Store.Users.Update(ctx, tenant, models.ID(li.ID), func(user *models.User) error {
			user.EndSessions("")
			return nil
		})
		require.NoError(t, err)
		harness.Eventually(t, "the unannounced write is swept up", func() bool { return s.Verify(li.Token, "").Status == 401 })

		assert.PanicsWithValue(t, "crash", func() {
			_ = s.App.Sync.After(ctx, datasync.Role, tenant, models.ID(role), func() error {
				_, err := s.App.Store.Roles.Update(ctx, tenant, models.ID(role), func(role *models.Role) error {
					role.Name = "After"
					return nil
				})
				require.NoError(t, err)
				panic("crash")
			})
		})
		s.Store.Advance(time.Minute)
		harness.Eventually(t, "the rename reaches the grant", func() bool { return admin.Get("/users/"+li.ID).Str("roles.1.role_name") == "After" })
	})
}

func TestTenantsAreApart(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		ours, theirs := s.Admin(), s.NewTenant("acme")
		ourRole, theirRole := ours.NewRole("Clerk", 1), theirs.NewRole("Clerk", 1)
		ourLi, theirLi := ours.NewUser("lilei", "Clerk"), theirs.NewUser("lilei", "Clerk")
		ours.Put("/roles/"+ourRole, JSON{"name": "Cashier"}).Is(200)
		harness.Eventually(t, "the rename is done", func() bool { return ourLi.Get("/me").Str("roles.1.role_name") == "Cashier" })
		assert.Equal(t, "Clerk", theirLi.Get("/me").Str("roles.1.role_name"))
		ours.Grant(ourLi.ID, theirRole).Fails(404, "NOT_FOUND")
		ours.Grant(theirLi.ID, ourRole).Fails(404, "NOT_FOUND")

		s.Verify(theirs.Token, "user:MANAGE").Fails(401, "INVALID_TOKEN")
		s.Post("/auth/verify", JSON{"token": ours.Token, "tenant": "acme"}).Fails(401, "INVALID_TOKEN")
		for _, tenant := range []string{"acme", "*"} {
			s.Post("/auth/verify", JSON{"token": theirs.Token, "tenant": tenant}).Is(200)
		}
	})
}
