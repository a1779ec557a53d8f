// Package api_test holds the scenarios that go through the real router, on both stores.
package api_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

type JSON = harness.JSON

const (
	password = harness.Password
	noSuchID = "ffffffffffffffffffffffff"
)

func TestANewUsersFirstHour(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s := store.Start()
		created := s.Post("/auth/register", JSON{"username": "lilei", "email": "lilei@example.com", "password": password}).Is(201)
		assert.Equal(t, []string{"User"}, created.Strs("roles.#.role_name"))
		assert.Equal(t, "active", created.Str("status"))
		assert.NotContains(t, created.Body, "password")

		li := s.Login("lilei", password)
		allowed := s.Verify(li.Token, "knowledge:READ").Is(200)
		assert.True(t, allowed.At("valid").Bool() && allowed.At("allowed").Bool())
		assert.Equal(t, created.Str("id"), allowed.Str("user_id"))
		denied := s.Verify(li.Token, "user:READ").Fails(403, "PERMISSION_DENIED")
		assert.Equal(t, "false", denied.Str("allowed"))
		assert.Equal(t, "no role of the user has user:READ", denied.Str("reason"))
		s.Verify(li.Token, "knowledge:PUBLISH").Is(403)

		admin := s.Admin()
		admin.Grant(li.ID, admin.RoleID("Editor")).Is(201)
		assert.Equal(t, []string{"User", "Editor"}, s.Verify(li.Token, "knowledge:PUBLISH").Is(200).Strs("roles"))

		s.Stop()
		s = store.Start()
		s.Verify(li.Token, "knowledge:PUBLISH").Is(200)
		renewed := s.PersonOf(s.Refresh(li.RefreshToken))
		renewed.Post("/auth/logout", nil).Is(204)
		assert.Equal(t, "false", s.Verify(renewed.Token, "").Fails(401, "TOKEN_REVOKED").Str("valid"))

		s.Stop()
		s = store.Start()
		s.Verify(li.Token, "").Fails(401, "TOKEN_REVOKED")
		s.Refresh(renewed.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")
	})
}
