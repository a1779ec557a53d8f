package authz_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/models"
	"authcenter/services/access/guard"
	"authcenter/tests/harness"
)

func TestAServiceCannotChangeAccessBehindTheGuard(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		ctx, home, store := t.Context(), models.Meta{TenantID: s.App.DefaultTenant}, guard.Fence(s.App.Store)
		li, role := admin.NewUser("lilei"), models.ID(admin.RoleID("User"))
		app := models.ID(admin.Post("/applications", JSON{"name": "Wiki"}).Is(201).Str("id"))
		rule := models.ID(policy(admin, "deny", "ai:USE", "true").Is(201).Str("id"))
		user := func(change func(*models.User)) error {
			_, err := s.App.Sessions.UpdateUser(ctx, home.TenantID, models.ID(li.ID), func(user *models.User) error { change(user); return nil })
			return err
		}
		second := func(_ any, err error) error { return err }
		for name, err := range map[string]error{
			"a grant":         user(func(u *models.User) { u.Roles[0].RoleID = models.ID(admin.RoleID("Admin")) }),
			"an expiry":       user(func(u *models.User) { u.Roles[0].ExpiresAt = new(time.Now()) }),
			"a direct grant":  user(func(u *models.User) { u.Permissions = []models.DirectGrant{{Effect: models.Allow}} }),
			"a status":        user(func(u *models.User) { u.Status = models.Locked }),
			"a department":    user(func(u *models.User) { u.Profile.Department = "Finance" }),
			"a position":      user(func(u *models.User) { u.Profile.Position = "CFO" }),
			"a username":      user(func(u *models.User) { u.Username = "root" }),
			"an address":      user(func(u *models.User) { u.Email = "cfo@example.com" }),
			"its proof":       user(func(u *models.User) { u.EmailVerified = true }),
			"a new user":      s.App.Tenants.AddUser(ctx, &models.User{Meta: home, Username: "new"}),
			"many new users":  second(store.Users.CreateEach(ctx, []*models.User{{Meta: home, Username: "new"}})),
			"a user's end":    store.Users.Delete(ctx, home.TenantID, models.ID(li.ID)),
			"a role's grants": store.Users.DropRole(ctx, home.TenantID, role),
			"a role":          second(store.Roles.Update(ctx, home.TenantID, role, func(*models.Role) error { return nil })),
			"a new role":      store.Roles.Create(ctx, &models.Role{Meta: home, Name: "New"}),
			"a permission":    store.Permissions.Create(ctx, &models.Permission{Meta: home, Name: "New"}),
			"a policy's end":  store.Policies.Delete(ctx, home.TenantID, rule),
			"an application": second(store.Applications.Update(ctx, home.TenantID, app, func(app *models.Application) error {
				app.RoleIDs = []models.ID{role}
				return nil
			})),
		} {
			assert.ErrorIs(t, err, guard.ErrUnguarded, name)
		}
		assert.NoError(t, user(func(u *models.User) { u.Locale = models.Chinese }))
		assert.Equal(t, []string{"User"}, verify(li, "knowledge:READ", nil).Is(200).Strs("roles"))
	})
}

func TestAChangeIsWeighedAgainstWhatAnotherInstanceHasJustWritten(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		other, colleague, publish := c.Store.Start(), c.hire("colleague", "IT"), c.admin.PermissionID("KNOWLEDGE_PUBLISH")
		for _, name := range []string{"First", "Second", "Third"} {
			role := c.admin.NewRole(name, 1)
			other.As(c.manager.Token).Put("/roles/"+role, JSON{"description": "in its memory"}).Is(200)
			put(c.admin, role, publish, "").Is(201)
			other.As(c.manager.Token).Post("/users/"+colleague.ID+"/roles", JSON{"role_id": role}).Is(403)
		}
	})
}
