package limits_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/models"
	"authcenter/services/platform/budget"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

// spend takes a tenant's whole share of a lane until release is called.
func spend(s *harness.Server, lane budget.Lane) (release func()) {
	harness.Eventually(s.T, "earlier requests have left the lane", func() bool {
		release, _ = s.App.Budget.Take(s.T.Context(), s.App.DefaultTenant, budget.Cost{Lane: lane, Memory: 1 << 40})
		return release != nil
	})
	return release
}

func TestExpensiveWorkPastATenantsShareIsRefusedForThatTenantAlone(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, neighbour := s.Admin(), s.NewTenant("acme")
		documents, large := map[*harness.Person]string{}, strings.Repeat("Some **text**.\n\n", 10_000)
		for _, who := range []*harness.Person{admin, neighbour} {
			documents[who] = "/documents/" + who.Post("/documents", harness.JSON{"title": "Large", "content": large}).Is(201).Str("id")
		}
		for _, c := range []struct {
			name string
			lane budget.Lane
			ask  func(who *harness.Person) *harness.Reply
		}{
			{"rendering", budget.Short, func(who *harness.Person) *harness.Reply { return who.Get(documents[who] + "?render=true") }},
			{"a large reply", budget.Transfer, func(who *harness.Person) *harness.Reply { return who.Get(documents[who]) }},
			{"a large body", budget.Transfer, func(who *harness.Person) *harness.Reply {
				return who.Post("/documents", harness.JSON{"title": "Another", "content": large})
			}},
			{"an export of users", budget.Long, func(who *harness.Person) *harness.Reply { return who.Get("/users/export") }},
			{"an export of events", budget.Long, func(who *harness.Person) *harness.Reply { return who.Get("/audit/export") }},
			{"a report", budget.Long, func(who *harness.Person) *harness.Reply { return who.Get("/audit/report") }},
		} {
			release := spend(s, c.lane)
			refused := c.ask(admin).Fails(503, "UNAVAILABLE")
			assert.NotEmpty(t, refused.Header.Get("Retry-After"), c.name)
			assert.Less(t, c.ask(neighbour).Status, 300, c.name)
			s.Verify(s.Admin().Token, "user:READ").Is(200)
			release()
			assert.Less(t, c.ask(admin).Status, 300, c.name)
		}

		defer spend(s, budget.Long)()
		admin.With("Content-Type", "application/octet-stream").Post("/users/import", "username\nann\n").Fails(503, "UNAVAILABLE")
		defer spend(s, budget.Short)()
		assert.Contains(t, admin.Get(documents[admin]+"?render=true").Is(200).Str("content_html"), "<strong>text</strong>", "a text is converted once")
		browser := visitor.New(t, s.URL)
		browser.Open("/login").SignIn("admin", harness.AdminPassword)
		browser.Open("/console" + documents[admin]).Shows(503)
	}, harness.Settings{"performance.work_wait": "2s"})
}

func TestABodyHasAtMostSoManyValues(t *testing.T) {
	t.Parallel()
	refused := harness.Embedded(t).Start().Admin().Post("/documents", `{"tag_ids":[`+strings.Repeat("1,", 200_000)+`1]}`).Fails(400, "INVALID_PARAMS")
	assert.Contains(t, refused.Str("detail"), "at most 200000 values")
}

func batch(user string, resource harness.JSON) harness.JSON {
	return harness.JSON{
		"subject": harness.JSON{"type": "user", "id": user}, "action": harness.JSON{"name": "READ"}, "resource": resource, "evaluations": slices.Repeat([]harness.JSON{{}}, 1000),
	}
}

func TestLikeDenialsShareAnEventWithACount(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li := admin.NewUser("li")
		admin.Post("//access/v1/evaluations", batch(li.ID, harness.JSON{"type": "payroll", "id": "1"})).Is(200)
		unlike := batch(li.ID, nil)
		for i := range 1000 {
			unlike["evaluations"].([]harness.JSON)[i] = harness.JSON{"resource": harness.JSON{"type": fmt.Sprint("kind", i), "id": "1"}}
		}
		delete(unlike, "resource")
		admin.Post("//access/v1/evaluations", unlike).Is(200)
		s.App.Audit.Flush()
		var events, denials int
		for line := range strings.Lines(admin.Get("/audit/export?action=authz.deny&format=jsonl").Is(200).Body) {
			events, denials = events+1, denials+max(1, (&harness.Reply{Body: line}).Int("details.count"))
		}
		assert.Equal(t, 2000, denials, "none goes uncounted")
		assert.Less(t, events, 1000)
	})
}

func TestABatchOfCostlyPoliciesStopsAtItsDeadline(t *testing.T) {
	t.Parallel()
	store := harness.Embedded(t)
	store.Base["server.public_url"] = "http://localhost"
	s := store.Start()
	admin := s.Admin()
	for i := range 50 {
		admin.Post("/policies", harness.JSON{
			"name": fmt.Sprint("labels", i), "effect": "deny", "resource": "knowledge", "action": "READ", "condition": "resource.labels.exists(l, l == 'secret')",
		}).Is(201)
	}
	s.Stop()
	hasty := store.Start(harness.Settings{"server.request_timeout": "1s"})
	// All of it would take minutes.
	labelled := harness.JSON{"type": "knowledge", "id": "1", "properties": harness.JSON{"labels": slices.Repeat([]string{"open"}, 1000)}}
	hasty.As(admin.Token).Post("//access/v1/evaluations", batch(admin.ID, labelled)).Fails(503, string(models.Unavailable))
}
