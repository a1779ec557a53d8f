package authz_test

import (
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/tests/harness"
)

func policyBody(effect, right, condition string) JSON {
	resource, action, _ := strings.Cut(right, ":")
	return JSON{"name": string(models.NewID()), "effect": effect, "resource": resource, "action": action, "condition": condition}
}

func policy(admin *harness.Person, effect, right, condition string) *harness.Reply {
	return admin.Post("/policies", policyBody(effect, right, condition))
}

func TestPoliciesOnlyNarrow(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li := admin.NewUser("lilei")
		policy(admin, "allow", "knowledge:PUBLISH", "true").Is(201)
		verify(li, "knowledge:PUBLISH", nil).Is(403)

		small := policy(admin, "allow", "ai:USE", "resource.size < 10").Is(201).Str("id")
		urgent := policy(admin, "allow", "AI:*", "resource.urgent").Is(201).Str("id")
		secret := policy(admin, "deny", "*:use", "resource.level == 'secret'").Is(201).Str("id")
		for _, c := range []struct {
			context       JSON
			cause, policy string
		}{
			{JSON{"level": "open", "size": 9.5}, "", small},
			{JSON{"level": "open", "size": 50, "urgent": true}, "", urgent},
			{JSON{"level": "open", "size": 50, "urgent": false}, "no_allow_policy", small},
			{JSON{"level": "open", "urgent": "yes"}, "no_allow_policy", small},
			{JSON{"level": "secret", "size": 1}, "denied_by_policy", secret},
			{JSON{"size": 1}, "denied_by_policy", secret},
		} {
			why := explain(admin, li, "ai:USE", c.context)
			assert.Equal(t, []string{c.cause, c.policy}, []string{why.Str("cause"), why.Str("policy.id")}, "%v", c.context)
			assert.Equal(t, c.cause == "", verify(li, "ai:USE", c.context).Status == 200, "%v", c.context)
		}
		verify(li, "knowledge:READ", nil).Is(200)

		trial := question("ai:USE", JSON{"size": 1})
		trial["policy"], trial["replaces"] = policyBody("deny", "ai:USE", "false"), secret
		assert.True(t, admin.Post("/users/"+li.ID+"/explain", trial).Is(200).At("allowed").Bool())
		verify(li, "ai:USE", JSON{"size": 1}).Is(403)
		admin.Put("/policies/"+secret, JSON{"status": "inactive"}).Is(200)
		verify(li, "ai:USE", JSON{"size": 1}).Is(200)
		admin.Delete("/policies/" + small).Is(204)
		verify(li, "ai:USE", JSON{"size": 1}).Is(403)

		admin.Put("/policies/"+urgent, JSON{"condition": "resource.items.all(a, resource.items.all(b, a == b))"}).Is(200)
		verify(li, "ai:USE", JSON{"items": make([]int, 3)}).Is(200)
		assert.Contains(t, verify(li, "ai:USE", JSON{"items": make([]int, 2000)}).Is(403).Str("reason"), "cost limit")

		for condition, mistake := range map[string]string{
			"true &&\n subject.departmnet == 'x'":          "line 2, column 9: undefined field 'departmnet'",
			"subject.level > 'high'":                       "line 1, column 15: found no matching overload",
			"subject.roles.size(":                          "line 1, column 20: ",
			"subject.username":                             "must be true or false",
			"environment.time.getHours('Asia/Peking') > 8": "line 1, column 27: unknown time zone",
			"subject.email.matches('(')":                   "line 1, column 23: ",
			"cidr('10.0.0/8').containsIP(environment.ip)":  "line 1, column 6: ",
			"": "line 1, column 1: ",
		} {
			assert.Contains(t, policy(admin, "deny", "ai:USE", condition).Fails(400, "INVALID_PARAMS", "condition").Str("detail"), mistake)
		}
		assert.Equal(t, 3, admin.Get("/policies").Int("total"))
	})
}

func TestNoPolicyLocksAdminsOutOfPolicies(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		admin.NewRole("Manager", 3, "ROLE_MANAGE")
		manager := admin.NewUser("manager", "Manager")
		all := "/policies/" + policy(admin, "deny", "*:*", "true").Is(201).Str("id")
		admin.Get("/roles").Fails(403, "PERMISSION_DENIED")
		manager.Delete(all).Fails(403, "PERMISSION_DENIED")
		admin.Get("/policies").Is(200)
		admin.Delete(all).Is(204)
		manager.Get("/roles").Is(200)
	})
}

// The conditions come from the manual's table of recipes, so the two cannot drift apart.
func TestTheRecipes(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(harness.Root(), "docs/guides/policies.md"))
	require.NoError(t, err)
	recipes := map[string]JSON{}
	for _, row := range regexp.MustCompile("(?m)^\\| ([^|]+) \\| (allow|deny) \\| `(.+)` \\|$").FindAllStringSubmatch(string(manual), -1) {
		recipes[row[1]] = policyBody(row[2], "user:READ", strings.ReplaceAll(row[3], `\|`, "|"))
	}
	require.Len(t, recipes, 8)

	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		const month = "720h"
		s := store.Start(harness.Settings{
			"jwt.access_token_expire": month, "jwt.refresh_token_expire": month, "server.trusted_proxies": "127.0.0.1", "server.country_header": "X-Country",
		})
		admin := s.Admin()
		admin.Put("/users/"+admin.ID, JSON{"profile": JSON{"department": "Finance"}}).Is(200)
		under := func(recipe string, checks func()) {
			id := admin.Post("/policies", recipes[recipe]).Is(201).Str("id")
			checks()
			admin.Delete("/policies/" + id).Is(204)
		}
		only := func(allowed JSON, refused ...JSON) func() {
			return func() {
				verify(admin, "user:READ", allowed).Is(200)
				for _, context := range append(refused, nil) {
					verify(admin, "user:READ", context).Is(403)
				}
			}
		}
		under("Staff address", func() {
			admin.Put("/users/"+admin.ID, JSON{"email": "chief@example.com"}).Is(200)
			verify(admin, "user:READ", nil).Is(403)
			admin.Put("/users/"+admin.ID, JSON{"email_verified": true}).Is(200)
			verify(admin, "user:READ", nil).Is(200)
		})
		under("Ownership", only(JSON{"owner_id": admin.ID}, JSON{"owner_id": "someone"}))
		under("Team", only(JSON{"department": "Finance"}, JSON{"department": "Sales"}))
		under("Data classification", only(JSON{"classification": "internal"}, JSON{"classification": "secret"}))
		under("Network ranges", func() {
			only(JSON{"ip": "2001:db8::1"}, JSON{"ip": "192.0.2.1"}, JSON{"ip": "nonsense"})()
			admin.With("X-Forwarded-For", "10.1.2.3").Get("/users").Is(200)
			admin.With("X-Forwarded-For", "192.0.2.1").Get("/users").Is(403)
			// An application inside the network does not vouch for its user by its own address.
			s.With("X-Forwarded-For", "10.1.2.3").Verify(admin.Token, "user:READ").Is(403)
		})
		under("Country", func() {
			only(JSON{"country": "SG"}, JSON{"country": "US"})()
			admin.With("X-Country", "cn").Get("/users").Is(200)
			admin.Get("/users").Is(403)
			direct := store.Start(harness.Settings{"server.country_header": "X-Country"})
			direct.As(admin.Token).With("X-Country", "CN").Get("/users").Is(403)
		})
		under("Needs MFA", func() {
			admin.Get("/users").Is(403)
			subject, err := s.App.Authz.Subject(t.Context(), s.App.DefaultTenant, models.ID(admin.ID))
			require.NoError(t, err)
			twoFactors, err := s.App.Sessions.Start(t.Context(), subject, []string{"pwd", "otp", "mfa"})
			require.NoError(t, err)
			s.As(twoFactors.AccessToken).Get("/users").Is(200)
		})
		under("Working hours", func() {
			now := store.Now().In(time.FixedZone("Shanghai", 8*3600))
			monday := time.Date(now.Year(), now.Month(), now.Day()+8-int(now.Weekday()), 0, 0, 0, 0, now.Location())
			for _, c := range []struct {
				after  time.Duration
				status int
			}{{8*time.Hour + 55*time.Minute, 403}, {9 * time.Hour, 200}, {17*time.Hour + 55*time.Minute, 200}, {18 * time.Hour, 403}, {(5*24 + 10) * time.Hour, 403}} {
				store.Advance(monday.Add(c.after).Sub(store.Now()))
				admin.Get("/users").Is(c.status)
			}
		})
	})
}

func serviceToken(admin *harness.Person, name string, readUsers bool) *harness.Client {
	app := admin.Post("/applications", JSON{"name": name, "grant_types": []string{"client_credentials"}, "read_users": readUsers}).Is(201)
	anonymous := harness.NewClient(admin.T, admin.Base)
	endpoint := strings.TrimPrefix(anonymous.Get("//.well-known/openid-configuration").Is(200).Str("token_endpoint"), admin.Base)
	return anonymous.As(anonymous.With("Content-Type", "application/x-www-form-urlencoded").
		Post("/"+endpoint, "grant_type=client_credentials&client_id="+app.Str("client_id")+"&client_secret="+url.QueryEscape(app.Str("client_secret"))).Is(200).Str("access_token"))
}

func TestAuthZEN(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li, stranger, app := admin.NewUser("lilei"), s.NewTenant("acme"), serviceToken(admin, "Wiki", true)
		policy(admin, "deny", "knowledge:COMMENT", "resource.id == 'locked' || resource.frozen || environment.country == 'XX'").Is(201)
		assert.JSONEq(t, `{"policy_decision_point":"`+s.URL+`","access_evaluation_endpoint":"`+s.URL+`/access/v1/evaluation","access_evaluations_endpoint":"`+s.URL+`/access/v1/evaluations"}`,
			s.Get("//.well-known/authzen-configuration").Is(200).Body)

		const one, many = "//access/v1/evaluation", "//access/v1/evaluations"
		document := func(id string) JSON { return JSON{"type": "knowledge", "id": id, "properties": JSON{"frozen": false}} }
		ask := func(user, action string) JSON {
			return JSON{
				"subject": JSON{"type": "user", "id": user, "properties": JSON{"roles": []string{"Admin"}}, "future": 1},
				"action":  JSON{"name": action, "properties": JSON{}}, "resource": document("1"), "future": 1,
			}
		}
		yes := app.With("X-Request-ID", "pep-1").Post(one, ask(li.ID, "read")).Is(200)
		assert.JSONEq(t, `{"decision":true}`, yes.Body)
		assert.Equal(t, "pep-1", yes.Header.Get("X-Request-ID"))
		assert.JSONEq(t, `[false,"no_grant"]`, app.Post(one, ask(li.ID, "publish")).Is(200).Str("[decision,context.cause]"))
		for _, unknown := range []string{stranger.ID, "nobody"} {
			assert.JSONEq(t, `[false,404]`, app.Post(one, ask(unknown, "read")).Is(200).Str("[decision,context.error.status]"))
		}
		app.Post(one, JSON{"action": JSON{"name": "read"}}).Fails(400, "INVALID_PARAMS", "subject", "resource")
		s.Post(one, ask(li.ID, "read")).Is(401)
		serviceToken(admin, "Blind", false).Post(one, ask(li.ID, "read")).Is(403)
		li.Post(one, ask(li.ID, "read")).Is(403)

		batch := ask(li.ID, "comment")
		assert.JSONEq(t, `{"decision":true}`, app.Post(many, batch).Is(200).Body)
		batch["evaluations"] = []JSON{{}, {"resource": document("locked")}, {"context": JSON{"country": "XX"}}, {"action": JSON{"name": "read"}, "resource": document("locked")}}
		for semantic, decisions := range map[string]string{
			"execute_all": "[true,false,false,true]", "deny_on_first_deny": "[true,false]", "permit_on_first_permit": "[true]",
		} {
			batch["options"] = JSON{"evaluations_semantic": semantic, "another": 1}
			assert.Equal(t, decisions, app.Post(many, batch).Is(200).Str("evaluations.#.decision"), semantic)
		}
		batch["options"] = JSON{"evaluations_semantic": "any"}
		app.Post(many, batch).Fails(400, "INVALID_PARAMS", "options.evaluations_semantic")
		partial := app.Post(many, JSON{"evaluations": []JSON{{}, ask(li.ID, "read")}}).Is(200)
		assert.JSONEq(t, `[[false,true],400]`, partial.Str("[evaluations.#.decision,evaluations.0.context.error.status]"))

		admin.Put("/users/"+li.ID, JSON{"status": "inactive"}).Is(200)
		assert.Equal(t, "inactive_account", app.Post(one, ask(li.ID, "read")).Str("context.cause"))
	})
}
