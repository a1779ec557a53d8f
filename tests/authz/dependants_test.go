package authz_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/tests/harness"
)

func rename(by *harness.Person, role, name string) *harness.Reply {
	return by.Put("/roles/"+role, JSON{"name": name})
}

func dependsOn(t *testing.T, reply *harness.Reply, names ...string) {
	t.Helper()
	assert.Equal(t, 409, reply.Status, reply.Body)
	for _, name := range names {
		assert.Contains(t, reply.Str("detail"), name)
	}
}

func TestPoliciesFollowARenamedRole(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		role := c.admin.NewRole("Contractor", 1)
		temp := c.hire("temp", "Contractor", "Contractor")
		active := namedPolicy(c.admin, "No comments", "deny", "knowledge:COMMENT", "'Contractor' in subject.roles && subject.department == 'Contractor'")
		dormant := namedPolicy(c.admin, "No search", "deny", "knowledge:SEARCH", `subject.roles.exists(r, r in ["Contractor"])`)
		c.admin.Put("/policies/"+dormant, JSON{"status": "inactive"}).Is(200)
		other := c.Store.Start()

		for _, name := range []string{"外包 O'Brien", "contractor", "Guest"} {
			rename(c.manager, role, name).Is(200)
			verify(temp, "knowledge:COMMENT", nil).Is(403)
			other.Verify(temp.Token, "knowledge:COMMENT").Is(403)
		}
		assert.Equal(t, `"Guest" in subject.roles && subject.department == 'Contractor'`, c.admin.Get("/policies/"+active).Str("condition"))
		assert.Equal(t, `subject.roles.exists(r, r in ["Guest"])`, c.admin.Get("/policies/"+dormant).Str("condition"))
		assert.Contains(t, c.admin.Get("/audit?action=policy.update").Is(200).Body, "role contractor was renamed")

		t.Run("a name that is taken changes no policy", func(t *testing.T) {
			rename(c.admin, role, "manager").Fails(409, "CONFLICT", "name")
			assert.Contains(t, c.admin.Get("/policies/"+active).Str("condition"), "Guest")
		})
		t.Run("a rename that a crash cut short changes no decision, and can be repeated", func(t *testing.T) {
			// The policies are written first, so this is the state between the two writes.
			_, err := c.App.Store.Roles.Update(t.Context(), c.App.DefaultTenant, models.ID(role), func(stored *models.Role) error {
				stored.Name = "contractor"
				return nil
			})
			require.NoError(t, err)
			require.NoError(t, c.App.Changes.CatchUp(t.Context()))
			verify(temp, "knowledge:COMMENT", nil).Is(403)
			dependsOn(t, c.admin.Delete("/roles/"+role), "policy No comments")
			rename(c.admin, role, "Guest").Is(200)
			verify(temp, "knowledge:COMMENT", nil).Is(403)
		})
	})
}

func TestNoMomentOfARenameLetsAnyoneThrough(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		role := c.admin.NewRole("Name0", 1)
		temp, other := c.hire("temp", "", "Name0"), c.Store.Start()
		policy(c.admin, "deny", "knowledge:COMMENT", "'Name0' in subject.roles").Is(201)
		harness.Eventually(t, "the other instance knows the policy", func() bool { return other.Verify(temp.Token, "knowledge:COMMENT").Status == 403 })
		done := make(chan struct{})
		allowed := harness.AtOnce(3, func(i int) (allowed int) {
			if i == 0 {
				defer close(done)
				for _, name := range []string{"Name1", "Name2", "Name3", "Name4", "Name5"} {
					rename(c.admin, role, name).Is(200)
				}
				return 0
			}
			for {
				select {
				case <-done:
					return allowed
				default:
					if []*harness.Server{c.Server, other}[i-1].Verify(temp.Token, "knowledge:COMMENT").Status == 200 {
						allowed++
					}
				}
			}
		})
		assert.Equal(t, []int{0, 0, 0}, allowed)
	})
}

func TestWhatCannotFollowIsNamedInARefusal(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		admin := c.admin
		t.Run("a policy that computes with the role's name", func(t *testing.T) {
			role := admin.NewRole("Ext-Sales", 1)
			namedPolicy(admin, "Outsiders", "deny", "ai:USE", "subject.roles.exists(r, r.startsWith('Ext-'))")
			dependsOn(t, rename(admin, role, "Sales"), "policy Outsiders")
			dependsOn(t, admin.Delete("/roles/"+role), "policy Outsiders")
			rename(admin, role, "Ext-Support").Is(200)
		})
		t.Run("a policy that names the new name", func(t *testing.T) {
			namedPolicy(admin, "Cleared only", "allow", "ai:USE", "'Cleared' in subject.roles")
			dependsOn(t, rename(admin, admin.NewRole("Plain", 1), "Cleared"), "policy Cleared only")
		})
		t.Run("a policy that names a deleted role", func(t *testing.T) {
			role := admin.NewRole("Intern", 1)
			id := namedPolicy(admin, "No interns", "deny", "ai:USE", "'Intern' in subject.roles")
			dependsOn(t, admin.Delete("/roles/"+role), "policy No interns")
			admin.Delete("/policies/" + id).Is(204)
			admin.Delete("/roles/" + role).Is(204)
		})
		for name, key := range map[string]string{
			"Treasurer": "mfa.required_roles", "Operator": "forward_auth.rules (ops.example.com)", "Reader": "applications (wiki)", "Robot": "applications (wiki)",
		} {
			t.Run("a setting that names "+name, func(t *testing.T) {
				spare := admin.NewRole("Spare"+name, 1)
				dependsOn(t, rename(admin, spare, name), key)
				role := admin.NewRole(name, 1)
				dependsOn(t, rename(admin, role, "Other"), key)
				dependsOn(t, admin.Delete("/roles/"+role), key)
			})
		}
		t.Run("another tenant's roles are not the settings'", func(*testing.T) {
			stranger := c.NewTenant("acme")
			rename(stranger, stranger.NewRole("Operator", 1), "Other").Is(200)
		})
		t.Run("a policy or a rule on a redefined permission", func(t *testing.T) {
			pay, run := define(admin, "invoice:PAY"), define(admin, "job:RUN")
			namedPolicy(admin, "Big invoices", "deny", "invoice:*", "resource.amount > 100")
			dependsOn(t, admin.Put("/permissions/"+pay, JSON{"resource": "bill"}), "policy Big invoices")
			admin.Put("/permissions/"+pay, JSON{"action": "SETTLE", "name": "Settle"}).Is(200)
			dependsOn(t, admin.Put("/permissions/"+run, JSON{"action": "START"}), "forward_auth.rules (ops.example.com)")
		})
		t.Run("a policy that names a deleted category", func(t *testing.T) {
			frozen, open := admin.Post("/categories", JSON{"name": "Frozen"}).Is(201).Str("id"), admin.Post("/categories", JSON{"name": "Open"}).Is(201).Str("id")
			namedPolicy(admin, "Freeze", "deny", "knowledge:COMMENT", "resource.category_id == '"+frozen+"'")
			dependsOn(t, admin.Delete("/categories/"+frozen), "/Frozen", "policy Freeze")
			dependsOn(t, admin.Delete("/categories/"+frozen+"?move_to="+open), "policy Freeze")
			admin.Put("/categories/"+frozen, JSON{"name": "Kept", "parent_id": open}).Is(200)
		})
	}, `
mfa: {required_roles: [treasurer]}
forward_auth: {rules: [{host: ops.example.com, roles: [Operator], permission: "job:RUN"}]}
applications:
  - {client_id: wiki, name: Wiki, client_secret: a-secret-of-thirty-two-characters-or-more, allowed_roles: [Reader], roles: [Robot]}
`)
}

func TestAUsernameThatAPolicyDependsOnStaysWithItsHolder(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		mallory, other := c.hire("mallory", ""), c.hire("other", "")
		namedPolicy(c.admin, "Muted", "deny", "knowledge:COMMENT", "subject.username == 'mallory'")
		namedPolicy(c.admin, "Pilots", "allow", "ai:USE", "subject.username in ['alice'] || subject.username.startsWith('svc-')")
		dependsOn(t, mallory.Put("/me", JSON{"username": "unmuted"}), "policy Muted")
		dependsOn(t, c.admin.Put("/users/"+mallory.ID, JSON{"username": "Mallory"}), "policy Muted")
		for _, name := range []string{"alice", "svc-mine"} {
			dependsOn(t, other.Put("/me", JSON{"username": name}), "policy Pilots")
			c.Post("/auth/register", JSON{"username": name, "email": name + "@example.com", "password": harness.Password}).Fails(409, "CONFLICT", "username")
			c.manager.Post("/users", JSON{"username": name}).Is(403)
		}
		verify(mallory, "knowledge:COMMENT", nil).Is(403)
		other.Put("/me", JSON{"username": "another"}).Is(200)
		c.admin.Post("/users", JSON{"username": "alice"}).Is(201)
	}, `registration: {mode: open}`)
}

func TestAPolicyIsSavedWithAWarningForEachUnknownName(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		admin.NewRole("Contractor", 1)
		for name, c := range map[string]struct{ right, condition, want string }{
			"resource, action and role": {"knowlege:DELET", "'Contracter' in subject.roles", `unknown resource "knowlege", unknown action "DELET", unknown role "Contracter"`},
			"the action alone":          {"knowledge:DELET", "true", `unknown action "DELET"`},
			"the resource alone":        {"knowlege:DELETE", "true", `unknown resource "knowlege"`},
			"another letter case":       {"*:*", "'contractor' in subject.roles", `unknown role "contractor"`},
			"a Chinese name":            {"*:READ", "'外包' in subject.roles", `unknown role "\u5916\u5305"`},
			"a user":                    {"ai:USE", "subject.username in ['admin', 'nobody']", `unknown username "nobody"`},
			"a category":                {"ai:USE", "'Finance' in resource.category_ids", `unknown category "Finance"`},
			"none":                      {"user:READ", "'Contractor' in subject.roles", ""},
		} {
			t.Run(name, func(t *testing.T) {
				saved := policy(admin, "deny", c.right, c.condition).Is(201)
				assert.Equal(t, c.want, saved.Header.Get("AuthCenter-Warning"))
				assert.Equal(t, c.want, admin.Get("/policies/"+saved.Str("id")).Header.Get("AuthCenter-Warning"))
				admin.Delete("/policies/" + saved.Str("id")).Is(204)
			})
		}
	})
}

func TestSettingsSayWhichFieldsPeopleMayChange(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		li := c.hire("lilei", "")
		li.Put("/me", JSON{"username": "it.helpdesk", "profile": JSON{"name": "An Editor"}}).Fails(400, "INVALID_PARAMS", "profile.name", "username")
		li.Post("/me/email", JSON{"email": "helpdesk@example.com"}).Fails(400, "INVALID_PARAMS", "email")
		li.Put("/me", JSON{"username": "lilei", "profile": JSON{"avatar": "https://example.com/li.png"}}).Is(200)
		c.admin.Put("/users/"+li.ID, JSON{"username": "li.lei", "phone": "13800138000"}).Is(200)
		li.Delete("/me/phone").Fails(400, "INVALID_PARAMS", "phone")
		assert.Equal(t, "li.lei", li.Get("/me").Str("username"))
	}, `account: {editable_fields: [avatar]}`)
}
