package authz_test

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// company is a tenant with an Admin, and a manager of users, roles and applications who works in IT.
type company struct {
	*harness.Server
	admin, manager *harness.Person
	managers       string
}

// eachCompany runs a test on both stores, with a settings file if one is given.
func eachCompany(t *testing.T, test func(*testing.T, company), settings ...string) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		for _, yaml := range settings {
			store.ConfigFile = filepath.Join(t.TempDir(), "authcenter.yaml")
			require.NoError(t, os.WriteFile(store.ConfigFile, []byte(yaml), 0o600))
		}
		s := store.Start()
		c := company{Server: s, admin: s.Admin()}
		c.managers = c.admin.NewRole("Manager", 3, "USER_MANAGE", "ROLE_MANAGE", "SYSTEM_CONFIG")
		c.manager = c.hire("manager", "IT", "Manager")
		test(t, c)
	})
}

func (c company) hire(name, department string, roles ...string) *harness.Person {
	person := c.admin.NewUser(name, roles...)
	move(c.admin, person, department).Is(200)
	return person
}

func move(by, person *harness.Person, department string) *harness.Reply {
	return by.Put("/users/"+person.ID, JSON{"profile": JSON{"department": department}})
}

func setPassword(by, person *harness.Person) *harness.Reply {
	return by.Put("/users/"+person.ID, JSON{"password": "another-Quiet-harbor-77"})
}

func grantUntil(by, person *harness.Person, role string, until time.Time) *harness.Reply {
	return by.Post("/users/"+person.ID+"/roles", JSON{"role_id": role, "expires_at": until})
}

func put(by *harness.Person, role, permission, scope string) *harness.Reply {
	body := JSON{"permission_id": permission}
	if scope != "" {
		body["scope"] = scope
	}
	return by.Post("/roles/"+role+"/permissions", body)
}

func namedPolicy(by *harness.Person, name, effect, right, condition string) string {
	body := policyBody(effect, right, condition)
	body["name"] = name
	return by.Post("/policies", body).Is(201).Str("id")
}

// refuses runs each change as a subtest, and wants 403 with a text and with no id.
func refuses(t *testing.T, naming string, changes map[string]func() *harness.Reply) {
	t.Helper()
	for name, change := range changes {
		t.Run(name, func(t *testing.T) {
			reply := change()
			assert.Equal(t, 403, reply.Status, reply.Body)
			assert.Contains(t, reply.Str("detail"), naming)
			assert.NotRegexp(t, `[0-9a-f]{24}`, reply.Str("detail"))
		})
	}
}

func TestAPassingRightCannotBeMadeToLast(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		end := c.Store.Now().Add(10 * time.Minute)
		pay := define(c.admin, "invoice:PAY")
		passing, lasting := c.admin.NewRole("Passing", 1, "invoice:PAY"), c.admin.NewRole("Lasting", 1)
		asleep := c.admin.NewRole("Asleep", 1, "invoice:PAY")
		c.admin.Put("/roles/"+asleep, JSON{"status": "inactive"}).Is(200)
		c.admin.Grant(c.manager.ID, lasting).Is(201)
		grantUntil(c.admin, c.manager, passing, end).Is(201)
		colleague, payer, barred := c.hire("colleague", "IT", "Asleep"), c.hire("payer", "IT", "Passing"), c.hire("barred", "IT", "Passing")
		direct(c.admin, barred, pay, "deny", nil).Is(201)
		limit := policy(c.admin, "deny", "invoice:PAY", "subject.id == '"+payer.ID+"'").Is(201).Str("id")
		other := c.hire("other", "IT", "Passing")

		refuses(t, "when a grant of yours expires, you do not hold invoice:PAY", map[string]func() *harness.Reply{
			"as the parent of one's lasting role": func() *harness.Reply { return inherit(c.manager, lasting, passing) },
			"as a permission of that role":        func() *harness.Reply { return put(c.manager, lasting, pay, "") },
			"by a grant to oneself":               func() *harness.Reply { return c.manager.Grant(c.manager.ID, passing) },
			"by a grant to a colleague":           func() *harness.Reply { return c.manager.Grant(colleague.ID, passing) },
			"by a grant a second too long":        func() *harness.Reply { return grantUntil(c.manager, colleague, passing, end.Add(time.Second)) },
			"by a direct grant":                   func() *harness.Reply { return direct(c.manager, colleague, pay, "allow", nil) },
			"by waking a role":                    func() *harness.Reply { return c.manager.Put("/roles/"+asleep, JSON{"status": "active"}) },
			"by lifting a denial":                 func() *harness.Reply { return c.manager.Delete("/users/" + barred.ID + "/permissions/" + pay) },
			"by deleting a policy":                func() *harness.Reply { return c.manager.Delete("/policies/" + limit) },
			"by a lasting holder's password":      func() *harness.Reply { return setPassword(c.manager, other) },
			"by an application's secret": func() *harness.Reply {
				return c.manager.Post("/applications", JSON{"name": "Mine", "role_ids": []string{passing}})
			},
		})
		grantUntil(c.manager, colleague, passing, end).Is(201)
		put(c.manager, c.manager.NewRole("Unheld", 1), pay, "").Is(201)
		c.Store.Advance(11 * time.Minute)
		verify(c.manager, "invoice:PAY", nil).Is(403)
		verify(colleague, "invoice:PAY", nil).Is(403)
	})
}

func TestAPassingAdminLeavesNoWayBack(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		deputy, colleague := c.hire("deputy", ""), c.hire("colleague", "")
		admins, editors := c.admin.RoleID("Admin"), c.admin.RoleID("Editor")
		grantUntil(c.admin, deputy, admins, c.Store.Now().Add(time.Hour)).Is(201)
		refuses(t, "when a grant of yours expires", map[string]func() *harness.Reply{
			"Admin for oneself":     func() *harness.Reply { return deputy.Grant(deputy.ID, admins) },
			"any right for oneself": func() *harness.Reply { return deputy.Grant(deputy.ID, editors) },
			"a right in one's own role": func() *harness.Reply {
				return put(deputy, c.admin.RoleID("User"), c.admin.PermissionID("TAG_MANAGE"), "")
			},
			"Admin for a colleague":        func() *harness.Reply { return deputy.Grant(colleague.ID, admins) },
			"management for a colleague":   func() *harness.Reply { return deputy.Grant(colleague.ID, c.managers) },
			"the lasting Admin's password": func() *harness.Reply { return setPassword(deputy, c.admin) },
		})
		deputy.Grant(colleague.ID, editors).Is(201)
	})
}

func TestWhatPoliciesReadIsGuardedLikeAGrant(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		put(c.admin, c.admin.RoleID("User"), define(c.admin, "payroll:READ"), "").Is(201)
		cleared, contractors := c.admin.NewRole("Cleared", 1), c.admin.NewRole("Contractor", 1)
		heirs := c.admin.NewRole("Agency", 1)
		inherit(c.admin, heirs, contractors).Is(200)
		team := c.admin.NewRole("Team", 1)
		namedPolicy(c.admin, "Payroll", "allow", "payroll:READ", "subject.department == 'Finance' || subject.position == 'CFO' || 'Cleared' in subject.roles")
		namedPolicy(c.admin, "Payroll staff", "deny", "payroll:READ", "'Contractor' in subject.roles")
		colleague, temp, agent := c.hire("colleague", "IT", "Team"), c.hire("temp", "Finance", "Contractor"), c.hire("agent", "Finance", "Agency")
		gone := c.hire("gone", "Finance")
		c.admin.Put("/users/"+gone.ID, JSON{"status": "inactive"}).Is(200)
		create := func(name, department string) *harness.Reply {
			return c.manager.Post("/users", JSON{"username": name, "password": harness.Password, "profile": JSON{"department": department}})
		}

		refuses(t, "policy Payroll restricts payroll:READ", map[string]func() *harness.Reply{
			"creating a user in the department": func() *harness.Reply { return create("puppet", "Finance") },
			"moving a user there":               func() *harness.Reply { return move(c.manager, colleague, "Finance") },
			"giving a position": func() *harness.Reply {
				return c.manager.Put("/users/"+colleague.ID, JSON{"profile": JSON{"position": "CFO"}})
			},
			"granting a role that a policy favours": func() *harness.Reply { return c.manager.Grant(colleague.ID, cleared) },
			"making that role a parent":             func() *harness.Reply { return inherit(c.manager, team, cleared) },
			"revoking a role that a policy stops":   func() *harness.Reply { return c.manager.Delete("/users/" + temp.ID + "/roles/" + contractors) },
			"letting that role expire":              func() *harness.Reply { return grantUntil(c.manager, temp, contractors, c.Store.Now().Add(time.Hour)) },
			"switching that role off":               func() *harness.Reply { return c.manager.Put("/roles/"+contractors, JSON{"status": "inactive"}) },
			"taking it from an heir's parents":      func() *harness.Reply { return inherit(c.manager, heirs) },
			"enabling a user in the department":     func() *harness.Reply { return c.manager.Put("/users/"+gone.ID, JSON{"status": "active"}) },
		})
		for _, person := range []*harness.Person{colleague, temp, agent} {
			verify(person, "payroll:READ", nil).Is(403)
		}
		c.TryLogin("puppet", harness.Password).Is(401)

		t.Run("an import is held to the same, row by row", func(t *testing.T) {
			report := c.manager.With("Content-Type", "text/csv").Post("/users/import", "username,department\nfirst,Finance\nsecond,Sales\n").Is(200)
			assert.Equal(t, []string{"failed", "created"}, report.Strs("rows.#.outcome"))
			assert.Contains(t, report.Str("rows.0.message"), "policy Payroll")
		})
		t.Run("what gives nobody anything is allowed", func(*testing.T) {
			create("seller", "Sales").Is(201)
			move(c.manager, colleague, "Sales").Is(200)
			c.manager.Grant(colleague.ID, contractors).Is(201)
			c.manager.Delete("/users/" + colleague.ID + "/roles/" + contractors).Is(204)
		})
		t.Run("a manager who passes the policy may", func(*testing.T) {
			move(c.admin, c.manager, "Finance").Is(200)
			create("clerk", "Finance").Is(201)
		})
	})
}

func TestAScopeMeansAnotherThingForAnotherPerson(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		approve, payslip := define(c.admin, "invoice:APPROVE"), define(c.admin, "payslip:READ")
		approvers, staff, finance := c.admin.NewRole("Approver", 1), c.admin.NewRole("Staff", 1), c.admin.NewRole("Finance", 1)
		put(c.admin, approvers, approve, "team").Is(201)
		put(c.admin, staff, payslip, "own").Is(201)
		for _, role := range []string{approvers, staff, c.admin.RoleID("Author")} {
			c.admin.Grant(c.manager.ID, role).Is(201)
		}
		theirs, ours, clerk := c.hire("theirs", "Finance", "Approver"), c.hire("ours", "IT", "Approver"), c.hire("clerk", "Finance", "Finance")

		refuses(t, "invoice:APPROVE only for your own department", map[string]func() *harness.Reply{
			"another team's password":            func() *harness.Reply { return setPassword(c.manager, theirs) },
			"their address":                      func() *harness.Reply { return c.manager.Put("/users/"+theirs.ID, JSON{"email": "mine@example.com"}) },
			"their second factors":               func() *harness.Reply { return c.manager.Delete("/users/" + theirs.ID + "/mfa") },
			"the role for another team":          func() *harness.Reply { return c.manager.Grant(clerk.ID, approvers) },
			"moving an approver to another team": func() *harness.Reply { return move(c.manager, ours, "Finance") },
			"the scope in another team's role":   func() *harness.Reply { return put(c.manager, finance, approve, "team") },
		})
		assert.Contains(t, setPassword(c.manager, theirs).Str("detail"), "an account that has more access than yours")
		c.App.Audit.Flush()
		assert.Equal(t, "theirs", c.admin.Get("/audit?action=authz.deny").Str("items.0.details.refused_name"))
		setPassword(c.manager, ours).Is(200)

		c.manager.Grant(clerk.ID, staff).Is(201)
		author := c.hire("author", "IT", "Author")
		refuses(t, "only for what is your own", map[string]func() *harness.Reply{
			"the password of someone with the scope own": func() *harness.Reply { return setPassword(c.manager, clerk) },
			"the password of another Author":             func() *harness.Reply { return setPassword(c.manager, author) },
		})
	})
}

func TestAdmissionIsARight(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		put(c.admin, c.managers, c.admin.PermissionID("CATEGORY_MANAGE"), "").Is(201)
		board, traders, operators, team := c.admin.NewRole("Board", 1), c.admin.NewRole("Trader", 1), c.admin.NewRole("Operator", 1), c.admin.NewRole("Team", 1)
		minutes := c.admin.Post("/categories", JSON{"name": "Minutes", "role_ids": []string{board}}).Is(201).Str("id")
		desk := c.admin.Post("/applications", JSON{"name": "Desk", "allowed_role_ids": []string{traders}}).Is(201).Str("id")
		colleague, director, trader := c.hire("colleague", "IT"), c.hire("director", "IT", "Board"), c.hire("trader", "IT", "Trader")

		refuses(t, "not admitted to category /Minutes", map[string]func() *harness.Reply{
			"a category's role for oneself": func() *harness.Reply { return c.manager.Grant(c.manager.ID, board) },
			"for a colleague":               func() *harness.Reply { return c.manager.Grant(colleague.ID, board) },
			"in that category only": func() *harness.Reply {
				return c.manager.Post("/users/"+colleague.ID+"/roles", JSON{"role_id": board, "category_id": minutes})
			},
			"as a parent":           func() *harness.Reply { return inherit(c.manager, team, board) },
			"a director's password": func() *harness.Reply { return setPassword(c.manager, director) },
			"for an application": func() *harness.Reply {
				return c.manager.Post("/applications", JSON{"name": "Mine", "role_ids": []string{board}})
			},
		})
		refuses(t, "you may not enter Desk", map[string]func() *harness.Reply{
			"an application's role": func() *harness.Reply { return c.manager.Grant(colleague.ID, traders) },
			"a trader's password":   func() *harness.Reply { return setPassword(c.manager, trader) },
			"opening it to all": func() *harness.Reply {
				return c.manager.Put("/applications/"+desk, JSON{"allowed_role_ids": []string{}})
			},
			"opening it to one's role": func() *harness.Reply {
				return c.manager.Put("/applications/"+desk, JSON{"allowed_role_ids": []string{traders, c.managers}})
			},
		})
		refuses(t, "you may not enter ops.example.com", map[string]func() *harness.Reply{
			"a forward-auth rule's role": func() *harness.Reply { return c.manager.Grant(colleague.ID, operators) },
		})
		c.manager.Put("/applications/"+desk, JSON{"home_url": "https://desk.example.com"}).Is(200)

		grantUntil(c.admin, c.manager, board, c.Store.Now().Add(time.Hour)).Is(201)
		refuses(t, "when a grant of yours expires, you are not admitted to category /Minutes", map[string]func() *harness.Reply{
			"lifting a restriction that one passes for now": func() *harness.Reply {
				return c.manager.Put("/categories/"+minutes, JSON{"role_ids": []string{}})
			},
		})
		c.admin.Grant(c.manager.ID, board).Is(201)
		c.manager.Grant(colleague.ID, board).Is(201)
	}, `forward_auth: {rules: [{host: ops.example.com, roles: [operator]}]}`)
}

func TestMovingACategoryHandsOutNothing(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		put(c.admin, c.managers, c.admin.PermissionID("CATEGORY_MANAGE"), "").Is(201)
		category := func(name, parent string) string {
			return c.admin.Post("/categories", JSON{"name": name, "parent_id": parent}).Is(201).Str("id")
		}
		own, frozen, open := category("Own", ""), category("Frozen", ""), category("Open", "")
		loose, inside := category("Loose", ""), category("Inside", frozen)
		c.admin.Post("/users/"+c.manager.ID+"/roles", JSON{"role_id": c.admin.RoleID("Author"), "category_id": own}).Is(201)
		namedPolicy(c.admin, "Freeze", "deny", "knowledge:COMMENT", "'"+frozen+"' in resource.category_ids")
		place := func(id, parent string) func() *harness.Reply {
			return func() *harness.Reply { return c.manager.Put("/categories/"+id, JSON{"parent_id": parent}) }
		}
		refuses(t, "you do not hold", map[string]func() *harness.Reply{"under one's own scoped role": place(loose, own)})
		theirs := category("Theirs", "")
		c.admin.Post("/users/"+c.hire("editor", "").ID+"/roles", JSON{"role_id": c.admin.RoleID("Editor"), "category_id": theirs}).Is(201)
		refuses(t, "you do not hold", map[string]func() *harness.Reply{"under a colleague's": place(loose, theirs)})
		refuses(t, "policy Freeze", map[string]func() *harness.Reply{"out from under a policy": place(inside, open)})
		place(loose, open)().Is(200)
	})
}

func TestEditingOthersDocumentsIsWeighedAsOneAbility(t *testing.T) {
	eachCompany(t, func(t *testing.T, c company) {
		c.admin.Grant(c.manager.ID, c.admin.RoleID("Author")).Is(201)
		update, editor, colleague := c.admin.PermissionID("KNOWLEDGE_UPDATE"), c.hire("editor", "Finance", "Editor"), c.hire("colleague", "IT")
		direct(c.admin, editor, update, "deny", nil).Is(201)
		stop := policy(c.admin, "deny", "knowledge:UPDATE", "subject.id == '"+editor.ID+"'").Is(201).Str("id")
		refuses(t, "knowledge:", map[string]func() *harness.Reply{
			"an Author lifts an Editor's denial": func() *harness.Reply { return c.manager.Delete("/users/" + editor.ID + "/permissions/" + update) },
			"or the policy that stops them":      func() *harness.Reply { return c.manager.Delete("/policies/" + stop) },
		})
		c.admin.Grant(c.manager.ID, c.admin.RoleID("Editor")).Is(201)
		direct(c.admin, c.manager, update, "deny", nil).Is(201)
		refuses(t, "knowledge:UPDATE", map[string]func() *harness.Reply{
			"someone who may not edit gives PUBLISH": func() *harness.Reply {
				return direct(c.manager, colleague, c.admin.PermissionID("KNOWLEDGE_PUBLISH"), "allow", nil)
			},
		})
		put(c.admin, c.admin.NewRole("Reviewer", 1), c.admin.PermissionID("KNOWLEDGE_APPROVE"), "team").Is(201)
		refuses(t, "knowledge:APPROVE", map[string]func() *harness.Reply{
			"moving an author puts their documents in another team's scope": func() *harness.Reply { return move(c.manager, editor, "Sales") },
		})
		namedPolicy(c.admin, "Finance papers", "deny", "knowledge:READ", "resource.department == 'Finance'")
		refuses(t, "policy Finance papers", map[string]func() *harness.Reply{
			"moving an author moves their documents": func() *harness.Reply { return move(c.manager, editor, "Sales") },
		})
	})
}
