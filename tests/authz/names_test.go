package authz_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestAuthZENIgnoresAKeyInAnotherCase(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li := admin.NewUser("lilei")
		const question = `{"subject": {"type": "user", "id": %q%s}, "resource": {"type": "knowledge", "id": "1"}, %s}`
		for name, c := range map[string]struct{ inSubject, rest string }{
			"a second action":       {"", `"action": {"name": "delete"}, "Action": {"name": "read"}`},
			"a second name":         {"", `"action": {"name": "delete", "NAME": "read"}`},
			"a second id":           {`, "ID": "` + admin.ID + `"`, `"action": {"name": "delete"}`},
			"a letter that folds":   {"", `"action": {"name": "delete"}, "ſubject": {"id": "` + admin.ID + `"}`},
			"a second set of items": {"", `"action": {"name": "delete"}, "Evaluations": [{"action": {"name": "read"}}]`},
		} {
			t.Run(name, func(t *testing.T) {
				for _, route := range []string{"//access/v1/evaluation", "//access/v1/evaluations"} {
					assert.Equal(t, "false", admin.Post(route, fmt.Sprintf(question, li.ID, c.inSubject, c.rest)).Str("decision"), route)
				}
			})
		}
		admin.Post("//access/v1/evaluation", fmt.Sprintf(question, li.ID, "", `"Action": {"name": "read"}`)).Fails(400, "INVALID_PARAMS", "action")
	})
}

func TestARepeatedKeyIsRefused(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		about := `{"subject": {"type": "user", "id": "` + admin.ID + `"}, "resource": {"type": "knowledge", "id": "1"}, `
		verify := `{"token": "` + admin.Token + `", "resource": "knowledge", `
		for name, c := range map[string]struct{ route, body, field string }{
			"in AuthZEN":          {"//access/v1/evaluation", about + `"action": {"name": "write"}, "action": {"name": "read"}}`, "action"},
			"in a batch":          {"//access/v1/evaluations", about + `"evaluations": [{"action": {"name": "write", "name": "read"}}]}`, "evaluations[0].action.name"},
			"in verify":           {"/auth/verify", verify + `"action": "WRITE", "action": "READ"}`, "action"},
			"with an escape":      {"/auth/verify", verify + `"action": "WRITE", "\u0061ction": "READ"}`, "action"},
			"in verify's context": {"/auth/verify", verify + `"action": "READ", "context": {"owner_id": "a", "owner_id": "b"}}`, "context.owner_id"},
			"in explain":          {"/users/" + admin.ID + "/explain", `{"resource": "knowledge", "action": "WRITE", "action": "READ"}`, "action"},
			"in a policy":         {"/policies", `{"name": "P", "resource": "a", "action": "b", "condition": "true", "effect": "deny", "effect": "allow"}`, "effect"},
			"in a sign-in":        {"/auth/login", `{"username": "nobody", "username": "admin", "password": "` + harness.AdminPassword + `"}`, "username"},
		} {
			t.Run(name, func(t *testing.T) {
				reply := admin.Post(c.route, c.body)
				assert.Equal(t, []string{"400", c.field, "is given twice"}, reply.Strs("[status,errors.0.field,errors.0.message]"), reply.Body)
			})
		}
		s.Post("/auth/verify", verify+`"action": "WRITE", "Action": "READ"}`).Fails(400, "INVALID_PARAMS", "Action")
	})
}
