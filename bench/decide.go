package main

import (
	"fmt"
	"testing"

	"authcenter/app"
	"authcenter/models"
	"authcenter/services/access/authz"
)

// Ten conditions of the usual kinds. None holds, so every one is evaluated.
var benchConditions = []string{
	"environment.time.getHours('Asia/Shanghai') > 23",
	"cidr('192.0.2.0/24').containsIP(environment.ip)",
	"environment.country in ['XX', 'YY']",
	"resource.owner_id == 'someone else'",
	"subject.department == 'Contractors'",
	"resource.classification == 'secret' && !subject.mfa",
	"'Intern' in subject.roles",
	"resource.amount > 10000",
	"subject.email.endsWith('@partner.example')",
	"action == 'DELETE' && subject.level < 3",
}

func microseconds(call func()) float64 {
	return float64(testing.Benchmark(func(b *testing.B) {
		for b.Loop() {
			call()
		}
	}).NsPerOp()) / 1000
}

// BenchDecide measures one decision in this process: in a small store, and then among 1,000 tenants and 10,000 roles.
func (r *Run) BenchDecide() {
	r.Seed(func(instance *app.App) {
		store, home := instance.Store, models.Meta{TenantID: instance.DefaultTenant}
		user := &models.User{Meta: home, Username: "measured", Status: models.Active}
		for _, name := range []string{models.RoleUser, models.RoleAuthor, models.RoleEditor} {
			user.Roles = append(user.Roles, models.RoleGrant{RoleID: must(store.Roles.ByName(r.Ctx, home.TenantID, name)).ID})
		}
		check(store.Users.Create(r.Ctx, user))
		for i, condition := range benchConditions {
			check(store.Policies.Create(r.Ctx, &models.Policy{
				Meta: home, Name: fmt.Sprint("policy", i), Effect: models.Deny, Resource: "knowledge", Action: "DELETE", Condition: condition, Status: models.Active,
			}))
		}
		attributes := map[string]any{"ip": "10.0.0.1", "country": "CN", "owner_id": string(user.ID), "classification": "internal", "amount": 12.0}
		measure := func(size string) {
			check(instance.Changes.Sweep(r.Ctx))
			for _, c := range [][2]string{{"roles alone", "PUBLISH"}, {"10 matching policies", "DELETE"}} {
				request := authz.Relayed(models.NewRight("knowledge", c[1]), attributes)
				lookUp := func() *authz.Subject { return must(instance.Authz.Subject(r.Ctx, home.TenantID, user.ID)) }
				subject := lookUp()
				alone := microseconds(func() { check(instance.Authz.Decide(r.Ctx, subject, request).Err()) })
				whole := microseconds(func() { check(instance.Authz.Decide(r.Ctx, lookUp(), request).Err()) })
				r.Report("Decision, "+c[0]+", "+size, "%.2f µs; %.2f µs with finding the user in memory", alone, whole)
			}
		}
		measure("small store")

		// Half of the roles are in the measured user's own tenant.
		InParallel(1000, func(i int) error {
			id := models.NewID()
			err := store.Tenants.Create(r.Ctx, &models.Tenant{Meta: models.Meta{ID: id, TenantID: id}, Name: fmt.Sprint("tenant", i), Status: models.Active})
			for n := 0; n < 10 && err == nil; n++ {
				err = store.Roles.Create(r.Ctx, &models.Role{
					Meta: models.Meta{TenantID: []models.ID{id, home.TenantID}[n%2]}, Name: fmt.Sprint("role", i, "-", n), Status: models.Active,
				})
			}
			return err
		})
		measure("10,000 roles and 1,000 tenants")
	})
}
