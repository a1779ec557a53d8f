package limits_test

import (
	"fmt"
	"math"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

// These fit the schema, and are too rare for generated requests to hit.
func TestTheEndsOfTimeAndOfNumbersBreakNothing(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		other := s.NewTenant("other").Get("/tenant").Is(200).Str("id")
		li, role, permission := admin.NewUser("li").ID, admin.RoleID("Author"), admin.Get("/permissions").Is(200).Str("items.0.id")
		answered := func(value any, replies ...*harness.Reply) {
			for i, reply := range replies {
				assert.Contains(t, []int{200, 201, 400, 401}, reply.Status, "request %d with %v: %s", i, value, reply.Body)
				assert.NotEmpty(t, reply.Body, "request %d with %v", i, value)
			}
		}
		for _, moment := range []string{"0000-01-01T00:00:00+23:59", "0000-01-01T00:00:00Z", "0001-01-01T00:00:00Z", "9999-12-31T23:59:59.999999999Z", "9999-12-31T23:59:59-23:59"} {
			answered(moment,
				admin.Put("/tenants/"+other, harness.JSON{"expires_at": moment}), admin.Get("/tenants"),
				admin.Post("/users/"+li+"/roles", harness.JSON{"role_id": role, "expires_at": moment}),
				admin.Post("/users/"+li+"/permissions", harness.JSON{"permission_id": permission, "expires_at": moment}), admin.Get("/users"))
			for _, path := range []string{"/audit", "/audit/report", "/audit/export"} {
				answered(path+" "+moment, admin.Get(path+"?from="+url.QueryEscape(moment)), admin.Get(path+"?to="+url.QueryEscape(moment)))
			}
		}
		for _, moment := range []string{"0000-01-01T00:00:00+23:59", "0001-01-01T00:00:00Z"} {
			admin.Put("/tenants/"+other, harness.JSON{"expires_at": moment}).Fails(400, "INVALID_PARAMS", "expires_at")
		}
		for _, number := range []any{math.MaxInt64, math.MinInt64, "9223372036854775808", "1e308", "1e999"} {
			answered(number,
				admin.Put("/tenants/"+other, fmt.Sprintf(`{"limits":{"users":%v}}`, number)),
				admin.Post("/documents", fmt.Sprintf(`{"title":"T","content":"","attachments":[{"filename":"a","url":"https://example.com/","size":%v}]}`, number)),
				admin.Post("/auth/verify", fmt.Sprintf(`{"token":%q,"resource":"user","action":"READ","context":{"a":%v}}`, admin.Token, number)),
				admin.Post("/ai/chat", fmt.Sprintf(`{"message":"Hello","context":%v}`, number)), admin.Get("/tenants"), admin.Get("/documents"))
		}
	})
}
