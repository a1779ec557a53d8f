package main

import (
	"fmt"
	"net/http"
	"slices"
	"time"

	"authcenter/app"
	"authcenter/internal/search"
	"authcenter/models"
)

// usual is how many of each thing the smaller tenant of BenchGrowth has. The larger has ten times as many.
var usual = struct{ roles, categories, policies, documents, users, authors, restricted int }{100, 990, 50, 2000, 10_000, 200, 20}

// grown is a tenant with a multiple of the usual counts.
type grown struct {
	// Each is an access token. The reader holds every role, and all of those inherit one with 1,000 permissions.
	admin, reader, refresh, plain string
	name                          string
	user, parent                  models.ID
}

// BenchGrowth compares requests in two tenants, of which one has ten times as much of everything.
func (r *Run) BenchGrowth() {
	r.Settings["jwt.access_token_expire"], r.Settings["sync.reconcile_interval"] = "1h", "0s"
	var tenants [2]*grown
	r.Seed(func(instance *app.App) {
		tenants = [2]*grown{r.grow(instance, "usual", 1), r.grow(instance, "tenfold", 10)}
	})
	server := r.Serve()
	verify := func(t *grown, resource string) {
		server.Call(http.MethodPost, "/auth/verify", "", map[string]string{"tenant": t.name, "token": t.reader, "resource": resource, "action": "READ"})
	}
	for _, c := range []struct {
		figure string
		ask    func(t *grown, i int)
	}{
		{"Roles: refresh for someone who holds them all", func(t *grown, _ int) {
			t.refresh = server.Call(http.MethodPost, "/auth/refresh", "", map[string]string{"refresh_token": t.refresh}).Get("refresh_token").Str
		}},
		{"Roles: verify for them", func(t *grown, _ int) { verify(t, "thing1") }},
		{"Policies: verify that all of them apply to", func(t *grown, _ int) { verify(t, "thing0") }},
		{"Documents: a page, where a policy reads the owner and categories are restricted", func(t *grown, _ int) { server.Call(http.MethodGet, "/documents", t.plain, nil) }},
		{"Documents: a page for an Admin, under the same policy", func(t *grown, _ int) { server.Call(http.MethodGet, "/documents", t.admin, nil) }},
		{"Users: read one", func(t *grown, _ int) { server.Call(http.MethodGet, "/users/"+string(t.user), t.admin, nil) }},
		{"Users: a page with its total", func(t *grown, _ int) { server.Call(http.MethodGet, "/users", t.admin, nil) }},
		{"Categories: create one", func(t *grown, i int) {
			server.Call(http.MethodPost, "/categories", t.admin, map[string]any{"name": fmt.Sprint("New ", i), "parent_id": t.parent})
		}},
	} {
		var medians [2]time.Duration
		for n, tenant := range tenants {
			times := make([]time.Duration, 41)
			for i := range times {
				began := time.Now()
				c.ask(tenant, i)
				times[i] = time.Since(began)
			}
			slices.Sort(times)
			medians[n] = times[len(times)/2].Round(10 * time.Microsecond)
		}
		r.Report(c.figure, "%s, then %s: %.1f times", medians[0], medians[1], float64(medians[1])/float64(medians[0]))
	}
}

func (r *Run) grow(instance *app.App, name string, times int) *grown {
	store, tenant := instance.Store, &models.Tenant{Name: name, Status: models.Active}
	tenant.ID = models.NewID()
	tenant.TenantID = tenant.ID
	check(store.Tenants.Create(r.Ctx, tenant))
	home, g := models.Meta{TenantID: tenant.ID}, &grown{name: name}
	role := func(name string, permissions []models.RolePermission, parents ...models.ID) *models.Role {
		made := &models.Role{Meta: home, Name: name, Level: 1, Status: models.Active, Permissions: permissions, ParentIDs: parents, BuiltIn: name == models.RoleAdmin}
		check(store.Roles.Create(r.Ctx, made))
		return made
	}
	permit := func(resource, action string) models.RolePermission {
		permission := &models.Permission{Meta: home, Name: resource + action, Resource: resource, Action: action}
		check(store.Permissions.Create(r.Ctx, permission))
		return permission.InRole()
	}
	things := make([]models.RolePermission, 1000)
	for i := range things {
		things[i] = permit(fmt.Sprint("thing", i), "READ")
	}
	ancestor, readers := role("Ancestor", things), role("Reader", []models.RolePermission{permit("knowledge", "READ")})
	admins := role(models.RoleAdmin, []models.RolePermission{permit(models.Any, models.Any)})
	reader := newUser(readers, -1)
	for i := range usual.roles*times - 2 {
		heir := role(fmt.Sprint("role", i), nil, ancestor.ID)
		reader.Roles = append(reader.Roles, models.RoleGrant{RoleID: heir.ID, RoleName: heir.Name})
	}
	for i := range usual.policies * times {
		policy := &models.Policy{Meta: home, Name: fmt.Sprint("policy", i), Effect: models.Deny, Resource: "thing0", Action: "READ", Status: models.Active}
		if policy.Condition = fmt.Sprintf("subject.department == 'closed%d'", i); i == 0 {
			policy.Resource, policy.Condition = "knowledge", "resource.owner_id == 'nobody'"
		}
		check(store.Policies.Create(r.Ctx, policy))
	}
	users := make([]*models.User, usual.users*times)
	for i := range users {
		users[i] = newUser(readers, i)
		users[i].ID = models.NewID()
	}
	for batch := range slices.Chunk(users, 1000) {
		must(store.Users.CreateEach(r.Ctx, batch))
	}
	g.user, g.parent = users[0].ID, r.growKnowledge(instance, home, times, users[:usual.authors*times], ancestor.ID)

	admin := newUser(admins, -2)
	check(store.Users.Create(r.Ctx, admin))
	check(store.Users.Create(r.Ctx, reader))
	check(instance.Changes.Sweep(r.Ctx))
	for token, user := range map[*string]*models.User{&g.admin: admin, &g.reader: reader, &g.plain: users[0]} {
		grant := must(instance.Sessions.Start(r.Ctx, must(instance.Authz.SubjectOf(r.Ctx, user)), []string{"pwd"}))
		if *token = grant.AccessToken; user == reader {
			g.refresh = grant.RefreshToken
		}
	}
	return g
}

// growKnowledge returns the id of an open category.
func (r *Run) growKnowledge(instance *app.App, home models.Meta, times int, authors []*models.User, restrictedTo models.ID) models.ID {
	categories := make([]*models.Category, usual.categories*times)
	InParallel(len(categories), func(i int) error {
		name := fmt.Sprint("Category ", i)
		categories[i] = &models.Category{Meta: home, Name: name, Place: models.Place{Path: models.PathStep(name)}, Status: models.Active}
		if i < usual.restricted*times {
			categories[i].RoleIDs = []models.ID{restrictedTo}
		}
		return instance.Store.Categories.Create(r.Ctx, categories[i])
	})
	docs := make([]*models.Document, usual.documents*times)
	for i := range docs {
		author := authors[i%len(authors)].Person()
		docs[i] = &models.Document{Meta: home, Status: models.Published, Version: 1, Author: author, Edition: models.Edition{
			Title: fmt.Sprint("Document ", i), Content: "Text", ContentType: models.Markdown, Category: categories[i%len(categories)].Ref(), Editor: author,
		}}
		docs[i].Search = search.Index(&docs[i].Edition, true)
	}
	for batch := range slices.Chunk(docs, 250) {
		check(instance.Store.Documents.CreateAll(r.Ctx, batch))
	}
	return categories[len(categories)-1].ID
}
