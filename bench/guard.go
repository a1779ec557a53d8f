package main

import (
	"fmt"
	"net/http"
	"slices"
	"time"

	"authcenter/app"
	"authcenter/models"
	"authcenter/repository"
)

const (
	guardRoles   = 10_000
	guardUsers   = 100_000
	guardChanges = 200
)

// guardRun holds what the changes of BenchGuard are made to.
type guardRun struct {
	*Run
	roles          []*models.Role
	users          []*models.User
	read           models.ID
	admin, manager string
}

// BenchGuard measures changes of access, one after another over HTTP, in one tenant with 10,000 roles,
// 100,000 users, ten policies and a restricted category. Each role has ten holders.
func (r *Run) BenchGuard() {
	g := &guardRun{Run: r}
	r.Settings["jwt.access_token_expire"], r.Settings["sync.reconcile_interval"] = "1h", "0s"
	r.Seed(g.seed)
	server := r.Serve()
	for round, caller := range []struct{ name, token string }{{"an Admin", g.admin}, {"a manager", g.manager}} {
		each := func(figure string, change func(i int) (method, path string, body any)) {
			times := make([]time.Duration, guardChanges)
			for i := range times {
				method, path, body := change(round*guardChanges + i)
				began := time.Now()
				server.Call(method, path, caller.token, body)
				times[i] = time.Since(began).Round(10 * time.Microsecond)
			}
			slices.Sort(times)
			r.Report(figure+", by "+caller.name, "median %s, p95 %s", times[len(times)/2], times[len(times)*95/100])
		}
		each("Grant a role", func(i int) (string, string, any) {
			return http.MethodPost, "/users/" + string(g.users[i].ID) + "/roles", map[string]any{"role_id": g.roles[i+1].ID}
		})
		each("Put a permission in a role", func(i int) (string, string, any) {
			return http.MethodPost, "/roles/" + string(g.roles[i].ID) + "/permissions", map[string]any{"permission_id": g.read}
		})
		each("Give a role a parent", func(i int) (string, string, any) {
			return http.MethodPut, "/roles/" + string(g.roles[i].ID), map[string]any{"parent_ids": []models.ID{g.roles[guardRoles-2].ID}}
		})
		each("Rename a role", func(i int) (string, string, any) {
			return http.MethodPut, "/roles/" + string(g.roles[i].ID), map[string]any{"name": fmt.Sprint("renamed", i)}
		})
	}
}

func (g *guardRun) seed(instance *app.App) {
	store, home := instance.Store, models.Meta{TenantID: instance.DefaultTenant}
	g.roles = make([]*models.Role, guardRoles)
	InParallel(guardRoles, func(i int) error {
		g.roles[i] = &models.Role{Meta: home, Name: fmt.Sprint("role", i), Level: 1, Status: models.Active}
		return store.Roles.Create(g.Ctx, g.roles[i])
	})
	const batch = 1000
	g.users = make([]*models.User, guardUsers)
	for i := range g.users {
		g.users[i] = newUser(g.roles[i%guardRoles], i)
		g.users[i].ID = models.NewID()
	}
	InParallel(guardUsers/batch, func(n int) error {
		_, err := store.Users.CreateEach(g.Ctx, g.users[n*batch:(n+1)*batch])
		return err
	})
	for i, condition := range benchConditions {
		check(store.Policies.Create(g.Ctx, &models.Policy{
			Meta: home, Name: fmt.Sprint("policy", i), Effect: models.Deny, Resource: "knowledge", Action: "DELETE", Condition: condition, Status: models.Active,
		}))
	}
	check(store.Categories.Create(g.Ctx, &models.Category{Meta: home, Name: "Closed", Status: models.Active, RoleIDs: []models.ID{g.roles[guardRoles-1].ID}}))
	managers := &models.Role{Meta: home, Name: "Manager", Level: 3, Status: models.Active}
	for _, permission := range must(store.Permissions.All(g.Ctx, home.TenantID)) {
		if right := permission.Right(); right == models.ReadDocuments || right == models.ManageUsers || right == models.ManageRoles {
			managers.Permissions = append(managers.Permissions, permission.InRole())
		}
		if permission.Right() == models.ReadDocuments {
			g.read = permission.ID
		}
	}
	check(store.Roles.Create(g.Ctx, managers))
	manager := newUser(managers, guardUsers)
	check(store.Users.Create(g.Ctx, manager))
	check(instance.Changes.Sweep(g.Ctx))
	token := func(user *models.User) string {
		return must(instance.Sessions.Start(g.Ctx, must(instance.Authz.SubjectOf(g.Ctx, user)), []string{"pwd"})).AccessToken
	}
	g.admin, g.manager = token(must(store.Users.Find(g.Ctx, home.TenantID, repository.ByUsername, "admin"))), token(manager)
}
