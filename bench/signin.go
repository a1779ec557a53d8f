package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"sync"

	"authcenter/app"
	"authcenter/models"
)

// BenchCodeLogin measures sending SMS codes and signing in with them, among 100,000 users.
// The gateway is local and answers at once, so the first figure is our share of the time.
func (r *Run) BenchCodeLogin() {
	const users, logins, connections = 100_000, 2_000, 16
	phone := func(i int) string { return fmt.Sprintf("+86138%08d", i) }
	var codes sync.Map
	gateway := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, request *http.Request) {
		var message struct{ Phone, Code string }
		check(json.NewDecoder(request.Body).Decode(&message))
		codes.Store(message.Phone, message.Code)
	}))
	r.Defer(gateway.Close)
	r.Settings["sms.sender"], r.Settings["sms.webhook.url"], r.Settings["sms.webhook.secret"] = "webhook", gateway.URL, "benchmark"
	r.Seed(func(instance *app.App) {
		role := must(instance.Store.Roles.ByName(r.Ctx, instance.DefaultTenant, models.RoleUser))
		InParallel(users, func(i int) error {
			return instance.Store.Users.Create(r.Ctx, &models.User{
				Meta: models.Meta{TenantID: instance.DefaultTenant}, Status: models.Active, Phone: phone(i),
				Grants: models.Grants{Roles: []models.RoleGrant{{RoleID: role.ID, RoleName: role.Name, GrantedAt: instance.Clock.Now()}}},
			})
		})
	})
	server := r.Serve()
	run := func(path, expect string, body func(phone string) string) Result {
		load := Load{Connections: connections, Expect: expect}
		for i := range logins {
			load.Requests = append(load.Requests, Request(http.MethodPost, "/api/v1"+path, body(phone(i*(users/logins))), JSONBody))
		}
		return load.On(server)
	}
	r.Report("Send an SMS code, 16 connections", "%s", run("/auth/sms/send", "expires_in", func(phone string) string {
		return fmt.Sprintf(`{"phone":%q,"purpose":"login"}`, phone)
	}))
	r.Report("Code login, 100,000 users, 16 connections", "%s", run("/auth/login", "access_token", func(phone string) string {
		code, _ := codes.Load(phone)
		return fmt.Sprintf(`{"phone":%q,"code":%q}`, phone, code)
	}))
}
