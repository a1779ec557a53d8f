package api_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestEverySignInDenialAndChangeIsRecorded(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		once := harness.Settings{"security.max_login_attempts": "1"}
		s := store.Start(once)
		admin := s.Admin()
		admin.Post("/permissions", JSON{"name": "PAY", "resource": "invoice", "action": "PAY"}).Is(201)
		role := admin.NewRole("Clerk", 1, "PAY")
		li := admin.NewUser("lilei", "Clerk")
		change := admin.With("User-Agent", "console").Put("/users/"+li.ID, JSON{"profile": JSON{"department": "Finance"}}).Is(200)
		recorded := admin.Get("/audit?action=user.update").Is(200).At("items.0")
		assert.Equal(t, []any{admin.ID, "admin", li.ID, "127.0.0.1", "console", change.Header.Get("X-Request-Id"), `"" -> "Finance"`},
			recorded.Get("[actor_id,actor_name,target_id,ip,user_agent,request_id,details.department]").Value(), "a change is on record before it is acknowledged")

		li.Get("/audit").Fails(403, "PERMISSION_DENIED")
		s.Verify(li.Token, "invoice:VOID").Is(403)
		li.Post("/me/password", JSON{"current_password": password, "new_password": "fern-ladder-comet-17"}).Is(204)
		s.Refresh(li.RefreshToken).Is(200)
		store.Advance(time.Minute)
		s.Refresh(li.RefreshToken).Is(401)
		s.TryLogin("lilei", "my-mistyped-secret").Is(401)
		s.TryLogin("my-mistyped-secret", "lilei").Is(401)
		admin.Delete("/users/" + li.ID + "/roles/" + role).Is(204)
		admin.Delete("/roles/" + role).Is(204)
		admin.Delete("/users/" + li.ID).Is(204)
		admin.Post("/auth/logout", nil).Is(204)
		s.Stop()

		events := store.Start(once).Admin().Get("/audit?page_size=200").Is(200)
		for outcome, actions := range map[string][]string{
			"success": {
				"auth.login", "auth.logout", "session.refresh", "permission.create", "role.create", "role.add_permission", "role.delete",
				"user.create", "user.update", "user.grant_role", "user.revoke_role", "user.change_password", "user.delete",
			},
			"failure": {"auth.login", "auth.lockout", "session.reuse"},
		} {
			assert.Subset(t, events.Strs(`items.#(outcome=="`+outcome+`")#.action`), actions)
		}
		assert.ElementsMatch(t, []string{"system:CONFIG", "invoice:VOID"}, events.Strs(`items.#(outcome=="denied")#.details.permission`))
		for _, secret := range []string{password, "fern-ladder", "mistyped", "$2a$"} {
			assert.NotContains(t, events.Body, secret)
		}
		assert.Regexp(t, harness.AnyJWT, li.Token)
		assert.Regexp(t, harness.AnyJWT, strings.Split(li.Token, ".")[1])
		assert.NotRegexp(t, harness.AnyJWT, events.Body)
	})
}
