package sdk_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	authsdk "authcenter/sdk"
	"authcenter/tests/harness"
)

func TestTheSDKSettlesNoQuestionThatTheServerWouldRefuse(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		_, config := register(admin, "Billing")
		for _, resource := range []string{"invoice", "ledger", "order"} {
			admin.Post("/permissions", JSON{"name": resource, "resource": resource, "action": "MANAGE"}).Is(201)
		}
		admin.NewRole("Clerk", 1, "invoice", "ledger", "order")
		li := admin.NewUser("lilei", "Clerk")
		admin.Post("/policies", JSON{"name": "Keep", "effect": "deny", "resource": "invoice", "action": "DELETE", "condition": "true"}).Is(201)
		burn := admin.Post("/permissions", JSON{"name": "burn", "resource": "ledger", "action": "BURN"}).Is(201).Str("id")
		admin.Post("/users/"+li.ID+"/permissions", JSON{"permission_id": burn, "effect": "deny"}).Is(201)
		board := admin.Post("/categories", JSON{"name": "Board", "role_ids": []string{admin.RoleID("Editor")}}).Is(201).Str("id")
		token := s.Login("lilei", harness.Password).Token
		service := following(t, config)
		service.catchUp(s)
		assert.Equal(t, yes, service.says(token, "order:MANAGE"))

		t.Run("MANAGE under a policy on one action", func(t *testing.T) {
			assert.Equal(t, authsdk.ErrPermissionDenied, service.says(token, "invoice:manage"))
		})
		t.Run("MANAGE under a denial of one action", func(t *testing.T) {
			assert.Equal(t, authsdk.ErrPermissionDenied, service.says(token, "ledger:MANAGE"))
		})
		t.Run("a restricted category in capitals", func(t *testing.T) {
			asked := authsdk.Requirement{Resource: "knowledge", Action: "READ", Attributes: map[string]any{"category_id": strings.ToUpper(board)}}
			assert.Equal(t, authsdk.ErrPermissionDenied, codeOf(service.Authorize(t.Context(), token, asked)))
		})
		t.Run("the rest is still answered from memory", func(t *testing.T) {
			assert.Equal(t, []authsdk.Code{yes, yes}, []authsdk.Code{service.knows(token, "order:MANAGE"), service.knows(token, "invoice:READ")})
		})
	})
}
