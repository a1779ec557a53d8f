package limits_test

import (
	"errors"
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/tests/harness"
)

func fill(t *testing.T, count int, seed func(name string) error) {
	const writers = 20
	require.NoError(t, errors.Join(harness.AtOnce(writers, func(i int) (err error) {
		for ; i < count && err == nil; i += writers {
			err = seed(fmt.Sprint("seed", i))
		}
		return err
	})...))
}

func TestAFullTreeAndAFullConversationTakeNoMore(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start()
	admin := s.Admin()
	chat := harness.JSON{"message": "Hello"}
	for range 100 {
		chat["session_id"] = admin.Post("/ai/chat", chat).Is(200).Str("session_id")
	}
	admin.Post("/ai/chat", chat).Fails(409, "CONFLICT", "session_id")

	// Another tenant, whose tree has not been read yet.
	other := s.NewTenant("other")
	meta := models.Meta{TenantID: models.ID(other.Get("/tenant").Is(200).Str("id"))}
	fill(t, 10_000, func(name string) error {
		return s.App.Store.Categories.Create(t.Context(), &models.Category{Meta: meta, Name: name, Status: models.Active})
	})
	other.Post("/categories", harness.JSON{"name": "beyond"}).Fails(409, "QUOTA_EXCEEDED")
}

// All but the last that fits are put straight into the store, which is many times quicker.
func TestOneMoreThanFitsIsRefused(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, store, ctx := s.Admin(), s.App.Store, t.Context()
		li, meta := admin.NewUser("li"), models.Meta{TenantID: models.ID(admin.Get("/tenant").Is(200).Str("id"))}
		for _, c := range []struct {
			limit int
			code  string
			seed  func(name string) error
			add   func(name string) *harness.Reply
		}{
			{1000, "QUOTA_EXCEEDED", func(string) error {
				return store.Favorites.Create(ctx, &models.Favorite{Meta: meta, UserID: models.ID(admin.ID), DocumentID: models.NewID()})
			}, func(name string) *harness.Reply {
				return admin.Put("/documents/"+admin.Post("/documents", harness.JSON{"title": name, "content": ""}).Is(201).Str("id")+"/favorite", nil)
			}},
			{1000, "QUOTA_EXCEEDED", func(name string) error {
				return store.Applications.Create(ctx, &models.Application{Meta: meta, Name: name, ClientID: name, Status: models.Inactive})
			}, func(name string) *harness.Reply {
				return admin.Post("/applications", harness.JSON{"name": name, "grant_types": []string{"client_credentials"}})
			}},
			{500, "CONFLICT", func(name string) error {
				return store.Policies.Create(ctx, &models.Policy{Meta: meta, Name: name, Effect: models.Deny, Resource: "invoice", Action: "READ", Condition: "false", Status: models.Inactive})
			}, func(name string) *harness.Reply {
				return admin.Post("/policies", harness.JSON{"name": name, "effect": "deny", "resource": "invoice", "action": "READ", "condition": "false"})
			}},
		} {
			fill(t, c.limit-1, c.seed)
			last := c.add("last")
			require.Less(t, last.Status, 300, last.Body)
			assert.Contains(t, c.add("beyond").Fails(409, c.code).Str("detail"), fmt.Sprint(c.limit))
		}

		_, err := store.Users.Update(ctx, meta.TenantID, models.ID(li.ID), func(user *models.User) error {
			for len(user.Roles) < 999 {
				user.Roles = append(user.Roles, models.RoleGrant{RoleID: models.NewID()})
			}
			return nil
		})
		require.NoError(t, err)
		admin.Grant(li.ID, admin.RoleID("Author")).Is(201)
		assert.Contains(t, admin.Grant(li.ID, admin.RoleID("Editor")).Fails(409, "CONFLICT").Str("detail"), "1000")
	})
}

func TestDirectGrantsAreLimited(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, ctx := s.Admin(), t.Context()
		li, meta := admin.NewUser("li"), models.Meta{TenantID: s.App.DefaultTenant}
		fill(t, 500, func(name string) error {
			return s.App.Store.Permissions.Create(ctx, &models.Permission{Meta: meta, Name: name, Resource: name, Action: "READ"})
		})
		seeded, err := s.App.Store.Permissions.All(ctx, meta.TenantID)
		require.NoError(t, err)
		_, err = s.App.Store.Users.Update(ctx, meta.TenantID, models.ID(li.ID), func(user *models.User) error {
			for _, permission := range seeded {
				user.Permissions = append(user.Permissions,
					models.DirectGrant{PermissionID: permission.ID, Effect: models.Allow}, models.DirectGrant{PermissionID: permission.ID, Effect: models.Deny})
			}
			user.Permissions = user.Permissions[:999]
			return nil
		})
		require.NoError(t, err)
		id := admin.Post("/permissions", harness.JSON{"name": "INVOICE_READ", "resource": "invoice", "action": "READ"}).Is(201).Str("id")
		grant := func(effect string) *harness.Reply {
			return admin.Post("/users/"+li.ID+"/permissions", harness.JSON{"permission_id": id, "effect": effect})
		}
		grant("allow").Is(201)
		assert.Contains(t, grant("deny").Fails(409, "CONFLICT").Str("detail"), "1000")
		// Granting again replaces, and so takes no room.
		grant("allow").Is(201)
	})
}
