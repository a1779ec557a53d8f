package authz_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/tests/harness"
)

func newTenant(operator *harness.Person, name, plan string) *harness.Reply {
	return operator.Post("/tenants", JSON{"name": name, "plan": plan, "admin": JSON{"username": "boss", "email": "boss@example.com", "password": harness.Password}})
}

func signInTo(c *harness.Client, tenant string) *harness.Reply {
	return c.Post("/auth/login", JSON{"username": "boss", "password": harness.Password, "tenant": tenant})
}

func TestATenantFromBirthToDeletion(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s, other := store.Start(), store.Start()
		operator := s.Admin()
		operator.Post("/tenants", JSON{"name": "acme", "admin": JSON{"username": "boss", "password": "password1"}}).Fails(400, "WEAK_PASSWORD", "admin.password")
		newTenant(operator, "*", "free").Fails(400, "INVALID_PARAMS", "name")
		id := newTenant(operator, "Acme", "pro").Is(201).Str("id")
		newTenant(operator, "ACME", "pro").Fails(409, "CONFLICT", "name")
		assert.Equal(t, []string{"default", "acme"}, operator.Get("/tenants").Is(200).Strs("items.#.name"))

		tenant, boss := "/tenants/"+id, s.PersonOf(signInTo(s.Client, "acme"))
		assert.Equal(t, []int{4, 16, 1}, []int{boss.Get("/roles").Int("total"), boss.Get("/permissions").Int("total"), boss.Get("/users").Int("total")})
		assert.JSONEq(t, `["pro",100,1]`, boss.Get("/tenant").Is(200).Str("[plan,limits.users,usage.users]"))
		boss.Put(tenant, JSON{"plan": "enterprise"}).Fails(403, "PERMISSION_DENIED")
		service := serviceToken(boss, "Theirs", true)
		callback := JSON{"name": "Wiki", "redirect_uris": []string{"https://wiki.example.com/cb"}, "token_redirect": true}
		boss.Post("/applications", callback).Is(201)
		policy(boss, "deny", "ai:USE", "true").Is(201)
		s.Verify(operator.Token, "ai:USE").Is(200)

		elsewhere := func(status int) {
			harness.Eventually(t, "the other instance agrees", func() bool { return other.As(boss.Token).Get("/me").Status == status })
		}
		shut := func() {
			boss.Get("/me").Fails(401, "USER_INVALID")
			service.Get("/users").Is(401)
			s.Refresh(boss.RefreshToken).Fails(401, "USER_INVALID")
			signInTo(s.Client, "acme").Fails(403, "TENANT_INACTIVE")
			assert.NotEqual(t, 201, s.Post("/auth/register", JSON{"email": "new@example.com", "password": harness.Password, "tenant": "acme"}).Status)
			elsewhere(401)
		}
		elsewhere(200)
		operator.Post(tenant+"/suspend", nil).Is(200)
		shut()
		operator.Post(tenant+"/activate", nil).Is(200)
		boss.Get("/me").Fails(401, "TOKEN_REVOKED")
		s.Refresh(boss.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")
		boss = s.PersonOf(signInTo(s.Client, "acme"))
		operator.Put(tenant, JSON{"expires_at": store.Now().Add(time.Minute), "display_name": "艾克米"}).Is(200)
		elsewhere(200)
		store.Advance(time.Minute)
		shut()
		assert.Equal(t, "expired", operator.Get("/tenants?q=艾克").Str("items.0.status"))
		assert.Equal(t, "active", operator.Put(tenant, JSON{"expires_at": nil}).Is(200).Str("status"))
		operator.Put(tenant, JSON{"expires_at": "soon"}).Fails(400, "INVALID_PARAMS", "expires_at")
		boss.Get("/me").Is(200)

		home := "/tenants/" + string(s.App.DefaultTenant)
		operator.Post(home+"/suspend", nil).Fails(409, "CONFLICT")
		operator.Put(home, JSON{"expires_at": store.Now().Add(time.Hour)}).Fails(409, "CONFLICT")
		operator.Delete(home).Fails(409, "CONFLICT")

		operator.Delete(tenant).Is(204)
		boss.Get("/me").Is(401)
		operator.Get(tenant).Fails(404, "NOT_FOUND")
		operator.Post(tenant+"/activate", nil).Fails(404, "NOT_FOUND")
		newTenant(operator, "acme", "free").Is(201)
		harness.Eventually(t, "its data is gone", func() bool {
			_, err := s.App.Store.Tenants.Get(t.Context(), models.ID(id), models.ID(id))
			return errors.Is(err, models.NotFound)
		})
		left, err := s.App.Store.Users.Count(t.Context(), models.ID(id))
		require.NoError(t, err)
		assert.Zero(t, left)
		operator.Post("/applications", callback).Is(201)
		elsewhere(401)
	})
}

func TestQuotasHoldUnderConcurrentRequests(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		servers := []*harness.Server{store.Start(), store.Start()}
		s := servers[0]
		operator := s.Admin()
		id := newTenant(operator, "acme", "free").Is(201).Str("id")
		boss := s.PersonOf(signInTo(s.Client, "acme"))
		add := func(i int) *harness.Reply {
			return servers[i%2].As(boss.Token).Post("/users", JSON{"username": fmt.Sprint("user", i)})
		}
		assert.Equal(t, map[int]int{201: 4, 409: 16}, harness.Statuses(harness.AtOnce(20, add)))
		s.Post("/auth/register", JSON{"email": "new@example.com", "password": harness.Password, "tenant": "acme"}).Fails(409, "USER_LIMIT_EXCEEDED")
		boss.Delete("/users/" + boss.Get("/users?q=user").Str("items.0.id")).Is(204)
		add(20).Is(201)
		add(21).Fails(409, "USER_LIMIT_EXCEEDED")
		assert.Equal(t, 20, operator.Put("/tenants/"+id, JSON{"plan": "basic"}).Is(200).Int("limits.users"))
		add(21).Is(201)
		operator.Put("/tenants/"+id, JSON{"limits": JSON{"seats": 3}}).Fails(400, "INVALID_PARAMS", "limits")
		operator.Put("/tenants/"+id, JSON{"limits": JSON{"users": 0, "assistant_messages_per_day": 7}}).Is(200)
		add(22).Is(409)

		tenant, err := s.App.Tenants.Get(t.Context(), models.ID(id))
		require.NoError(t, err)
		// Away from midnight, whenever the test runs.
		store.Advance(store.Now().UTC().Truncate(24 * time.Hour).Add(25 * time.Hour).Sub(store.Now()))
		for range 2 {
			taken := 0
			for _, err := range harness.AtOnce(20, func(i int) error {
				return servers[i%2].App.Tenants.Take(t.Context(), tenant, models.QuotaAssistantMessages, 1)
			}) {
				if err == nil {
					taken++
				} else {
					require.ErrorIs(t, err, models.QuotaExceeded)
				}
			}
			assert.Equal(t, 7, taken)
			store.Advance(24 * time.Hour)
		}
	})
}

func TestRotatingKeysThroughTheAPI(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		operator := s.Admin()
		assert.Equal(t, []string{"access", "id"}, operator.Get("/keys").Is(200).Strs("items.#.use"))
		assert.Len(t, operator.Post("/keys/rotate", JSON{"now": true}).Is(200).Strs("items"), 2)
		operator.Get("/keys").Fails(401, "INVALID_TOKEN")
	})
}
