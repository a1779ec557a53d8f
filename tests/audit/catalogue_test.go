package audit_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestAnEventNamesItsTargetAndItsChanges(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		role, parent, li := admin.NewRole("Clerk", 1), admin.RoleID("User"), admin.NewUser("lilei")
		admin.Put("/roles/"+role, harness.JSON{"name": `a" -> "b`, "level": 3, "parent_ids": []string{parent}}).Is(200)
		admin.Put("/users/"+li.ID, harness.JSON{"password": "another-Quiet-harbor-77", "status": "inactive"}).Is(200)
		admin.Delete("/roles/" + role).Is(204)
		admin.Delete("/users/" + li.ID).Is(204)
		details := func(action, detail string) string {
			return admin.Get("/audit?action=" + action).Is(200).Str("items.0.details." + detail)
		}
		t.Run("the changes are structured", func(t *testing.T) {
			assert.JSONEq(t, `{"name": {"from": "Clerk", "to": "a\" -> \"b"}, "level": {"from": 1, "to": 3}, "parent_ids": {"from": [], "to": ["`+parent+`"]}}`,
				details("role.update", "changes"))
		})
		t.Run("the released text stays", func(t *testing.T) {
			assert.Equal(t, `"1" -> "3"`, details("role.update", "level"))
			assert.Equal(t, "[] -> ["+parent+"]", details("role.update", "parent_ids"))
		})
		t.Run("a password is not among them", func(t *testing.T) {
			assert.JSONEq(t, `{"status": {"from": "active", "to": "inactive"}}`, details("user.update", "changes"))
		})
		t.Run("the name outlives its target", func(t *testing.T) {
			assert.Equal(t, "Clerk", details("role.create", "target_name"))
			assert.Equal(t, "lilei", details("user.update", "target_name"))
		})
	})
}
