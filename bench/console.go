package main

import (
	"fmt"
	"io"
	"net/http"
	"time"

	"authcenter/app"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/tokens/session"
)

const (
	consoleUsers  = 100_000
	consoleEvents = 100_000
)

// consoleRun holds what the pages are about.
type consoleRun struct {
	*Run
	*corpus
	server           *Server
	user, role, text models.ID
	// admin and reader are the Cookie headers of two browsers.
	admin, reader string
	// tokens are those of the first two authors.
	tokens []string
}

// documentPages measures the console's knowledge pages, one request at a time, among 100,000 each of users, documents and audit events.
func (c *consoleRun) documentPages() {
	document, category := "/documents/"+string(c.text), string(c.categories[100].ID)
	for _, page := range [][2]string{
		{"Home", ""}, {"My sessions", "/account/sessions"}, {"Documents", "/documents"}, {"Documents, page 50 by title", "/documents?sort=title&page=50"},
		{"A category's documents", "/documents?category=" + category}, {"Documents of a tag that 50,000 have", "/documents?tag=" + string(c.tags[0].ID)},
		{"Search, a rare word", "/documents?q=" + word(2001)}, {"Search, a word in a tenth of the documents", "/documents?q=" + word(71)},
		{"A document", document}, {"Favourites", "/favorites"}, {"Tags", "/tags"}, {"Assistant", "/assistant"},
	} {
		c.measure(page[0]+", for a User", c.reader, page[1], 20)
	}
	for _, page := range [][2]string{
		{"Editor, with 2,000 categories to choose from", document + "/edit"}, {"My documents", "/drafts"}, {"Review queue", "/review"},
		{"Category tree", "/categories?open=" + category}, {"A category", "/categories/" + category},
		{"A user's access, with 2,000 categories to choose from", "/admin/users/" + string(c.user) + "/access"}, {"Overview, which counts users and documents", "/admin"},
	} {
		c.measure(page[0], c.admin, page[1], 20)
	}
}

// BenchAdminPages measures the pages that read no documents. It leaves those out, as they take minutes to store.
func (r *Run) BenchAdminPages() {
	c := r.console(false)
	user := "/admin/users/" + string(c.user)
	for _, page := range [][2]string{
		{"Overview of 90 days, with no documents", "/admin?days=90"},
		{"Users", "/admin/users"}, {"Users, page 50 by name", "/admin/users?sort=username&page=50"}, {"Users, searched", "/admin/users?q=member77777"},
		{"Users who are active", "/admin/users?status=active"}, {"Users of a role that all have", "/admin/users?role=" + string(c.role)},
		{"A user", user}, {"Role matrix", "/admin/roles"}, {"Check access", "/admin/explain?user=member7&right=knowledge:READ"},
		{"Audit log", "/admin/audit"}, {"Audit log of one user", "/admin/audit?target=member7"}, {"Audit log of failed sign-ins", "/admin/audit?event=auth.login&outcome=failure"},
		{"Incidents", "/admin/incidents"}, {"Applications", "/admin/applications"}, {"Tenants", "/admin/tenants"}, {"Signing keys", "/admin/keys"},
	} {
		c.measure(page[0], c.admin, page[1], 20)
	}
	c.measure("Security report, which reads every user", c.admin, "/admin/audit/report?dormant=90", 1)
}

func (r *Run) console(withDocuments bool) *consoleRun {
	c := &consoleRun{Run: r}
	// Seeding is slow, and a scheduled reconciliation would fall into the measurements.
	r.Settings["jwt.access_token_expire"], r.Settings["sync.reconcile_interval"], r.Settings["performance.max_query_time"] = "1h", "0s", "5m"
	r.Seed(func(instance *app.App) { c.seed(instance, withDocuments) })
	c.server = r.Serve()
	return c
}

func (c *consoleRun) seed(instance *app.App, withDocuments bool) {
	tenant, store := instance.DefaultTenant, instance.Store
	c.role = must(store.Roles.ByName(c.Ctx, tenant, models.RoleUser)).ID
	const batch = 1000
	users := make([]*models.User, consoleUsers)
	for i := range users {
		users[i] = &models.User{
			Meta: models.Meta{ID: models.NewID(), TenantID: tenant}, Status: models.Active, Username: fmt.Sprint("member", i), Email: fmt.Sprintf("member%d@example.com", i),
			Profile: models.Profile{Name: word(i + 1)}, Grants: models.Grants{Roles: []models.RoleGrant{{RoleID: c.role, RoleName: models.RoleUser}}},
		}
	}
	InParallel(consoleUsers/batch, func(n int) error {
		_, err := store.Users.CreateEach(c.Ctx, users[n*batch:(n+1)*batch])
		return err
	})
	// Sign-ins spread over the last 90 days, one in ten a failure.
	InParallel(consoleEvents/batch, func(n int) error {
		events := make([]*models.AuditEvent, batch)
		for i := range events {
			number := n*batch + i
			user, at := users[number%len(users)], instance.Clock.Now().Add(-time.Duration(consoleEvents-number)*(90*24*time.Hour/consoleEvents))
			events[i] = &models.AuditEvent{
				Meta:   models.Meta{ID: models.NewID(), TenantID: tenant, CreatedAt: at, UpdatedAt: at},
				Action: "auth.login", Outcome: models.Success, ActorID: user.ID, ActorName: user.Username, TargetType: "user", TargetID: user.ID, IP: "192.0.2.1",
			}
			if number%10 == 0 {
				events[i].Outcome = models.Failure
			}
		}
		return store.Audit.Append(c.Ctx, events)
	})
	if c.user = users[7].ID; withDocuments {
		var authors []models.Person
		for _, user := range users[:corpusAuthors] {
			authors = append(authors, user.Person())
		}
		c.corpus = c.seedCorpus(instance, authors)
		c.text = must(store.Documents.List(c.Ctx, tenant, repository.PublishedDocuments(), repository.ListQuery{Page: 1, PageSize: 1})).Items[0].ID
	}
	var grants []*session.Grant
	for _, user := range []*models.User{users[0], users[1], must(store.Users.Find(c.Ctx, tenant, repository.ByUsername, "admin"))} {
		grants = append(grants, must(instance.Sessions.Start(c.Ctx, must(instance.Authz.SubjectOf(c.Ctx, user)), []string{"pwd"})))
	}
	cookie := func(grant *session.Grant) string {
		return "authcenter_session=" + must(instance.Sessions.Cookie(grant.Session, ""))
	}
	c.admin, c.reader, c.tokens = cookie(grants[2]), cookie(grants[0]), accessTokens(grants[:2])
}

// measure reports n requests, after one that also gives the page's weight.
func (c *consoleRun) measure(figure, cookie, path string, n int) {
	first := must(http.NewRequest(http.MethodGet, "http://"+c.server.Address+"/console"+path, nil))
	first.Header.Set("Cookie", cookie)
	began := time.Now()
	response := must(http.DefaultClient.Do(first))
	size := must(io.Copy(io.Discard, response.Body))
	check(response.Body.Close())
	cold, requests := time.Since(began), make([][]byte, n)
	for i := range requests {
		requests[i] = Request(http.MethodGet, "/console"+path, "", "Cookie: "+cookie)
	}
	result := Load{Connections: 1, Requests: requests, Expect: `<main id="main">`}.On(c.server)
	c.Report("Console: "+figure, "p50 %s, p95 %s, first %s, %d KB", result.Percentile(50), result.Percentile(95), cold.Round(time.Millisecond), (size+999)/1000)
}
