package console_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/harness"
)

func TestTheFrontPageTheAuditLogAndIncidents(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		li, browser := s.as("li")
		for range 5 {
			s.TryLogin("li", "wrong").Is(401)
		}
		s.admin.Grant(li.ID, s.admin.RoleID("Admin")).Is(201)
		admin := s.asAdmin()
		harness.Eventually(t, "all is recorded", func() bool {
			return s.admin.Get("/audit?action=auth.login").Int("total") == 9 && s.admin.Get("/incidents?rule=admin_grant").Int("total") == 1
		})
		s.Store.Advance(24 * time.Hour)
		s.admin = s.Admin()

		front := admin.Open("/console/admin").Shows(200, "Failed sign-ins: 5 in 14 days", "Lockouts: 1 in 14 days", "Admin rights granted")
		front.Follow("90 days").Shows(200, "Failed sign-ins: 5 in 90 days").Press("Check for drift").Shows(200, "runs in the background")
		own := browser.Open("/console/account/sessions").Shows(200)
		assert.Equal(t, []int{2, 5}, []int{strings.Count(own.Body, "is-success"), strings.Count(own.Body, "is-failure")}, "only their own sign-ins")

		log := admin.Open("/console/admin/audit").Press("Filter", "event", "auth.login", "outcome", "failure", "target", "LI").Shows(200, "Events: 5")
		assert.Equal(t, 6, strings.Count(log.Press("Export CSV").Shows(200, "auth.login,failure").Body, "\n"))
		assert.Equal(t, 5, strings.Count(log.Press("Export JSON Lines").Shows(200).Body, "\n"))
		today := s.Store.Now().UTC().Format(time.DateOnly)
		log.Press("Filter", "from", today).Shows(200, "Nothing matches")
		log.Press("Filter", "to", today).Shows(200, "Events: 5")
		log.Press("Filter", "actor", "nobody", "from", today, "to", "2001-01-01").Shows(400, "no such user", "not before the first", "Events: 0").Press("Export CSV").Shows(400)

		report := log.Follow("Security report").Lacks("Changes to permissions").Press("Make the report").Shows(200, "Failed sign-ins: 5 in 30 days", "user.grant_role")
		assert.Contains(t, report.Texts("h2"), "Admins with no second step2")
		report.Press("Make the report", "from", "2001-01-01").Shows(400, "at most 366 days")

		incident := admin.Open("/console/incidents").Follow("Admin rights granted")
		open := incident.Press("Mark as resolved", "note", markup).Shows(200, "The incident is resolved")
		assert.NotContains(t, open.Texts("a"), "Admin rights granted")
		open.Press("Search", "status", "resolved").Follow("Admin rights granted").Shows(200, markup).Lacks("Mark as resolved")
	})
}

func TestABookmarkLeadsToTheSignInOfTheTenantLastUsed(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		foreign := s.NewTenant("分公司")
		foreign.NewUser("han")
		browser := s.signIn("%E5%88%86%E5%85%AC%E5%8F%B8", "han", harness.Password)
		browser.Open("/console").Press("Sign out").Shows(200)
		browser.Open("/console/tags").Shows(200, "Organisation: 分公司").SignIn("han", harness.Password).Shows(200, "No tags yet")
		browser.Open("/login").SignIn("admin", harness.AdminPassword).Press("Sign out").Shows(200)
		browser.Open("/console").Shows(200, "Password").Lacks("Organisation")
	})
}
