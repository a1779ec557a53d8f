package main

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"time"

	"authcenter/app"
	"authcenter/models"
)

// AgainstEmpty runs a load on a server and on the empty handler in turns, a second at a
// time, and reports the round with the middle ratio: rates drift, ratios much less.
func (r *Run) AgainstEmpty(figure string, server *Server, load Load) Result {
	empty := r.ServeEmpty()
	defer empty.Stop()
	load.Duration = time.Second
	yardstick := load
	yardstick.Expect, yardstick.Follow = `"allowed":true`, nil
	type round struct{ ours, empty Result }
	ratio := func(r round) float64 { return r.ours.PerSecond / r.empty.PerSecond }
	var rounds []round
	for range 9 {
		rounds = append(rounds, round{load.On(server), yardstick.On(empty)})
	}
	slices.SortFunc(rounds, func(a, b round) int { return cmp.Compare(ratio(a), ratio(b)) })
	middle := rounds[len(rounds)/2]
	r.Report(figure, "%s; %.1f%% of an empty Gin handler's %s; CPU a request %s against %s", middle.ours, 100*ratio(middle), middle.empty, middle.ours.CPU, middle.empty.CPU)
	r.profile(figure, server, load)
	return middle.ours
}

// verifications asks for a permission with each token.
func verifications(tokens []string) Load {
	load := Load{Connections: 64, Expect: `"allowed":true`}
	for _, token := range tokens {
		body := fmt.Sprintf(`{"token":%q,"resource":"knowledge","action":"READ"}`, token)
		load.Requests = append(load.Requests, Request(http.MethodPost, "/api/v1/auth/verify", body, JSONBody))
	}
	return load
}

// BenchVerify measures verify, what audit adds to it, and start-up and idle memory on a store with 10,000 users and sessions.
func (r *Run) BenchVerify() {
	var load Load
	var counting time.Duration
	r.Seed(func(instance *app.App) {
		load = verifications(r.SignedInUsers(instance, 10_000))
		const calls = 1_000_000
		began := time.Now()
		for range calls {
			instance.Audit.Allowed(r.Ctx, instance.DefaultTenant, "", models.ReadUsers)
		}
		counting = time.Since(began) / calls
	})
	// A server rereads the last seconds of the change log at each poll, and is not idle while the seeding is among them.
	time.Sleep(15 * time.Second)
	server := r.Serve()
	r.Report("Ready on an existing store", "%s", server.ReadyAfter.Round(time.Millisecond))
	time.Sleep(5 * time.Second)
	r.Report("Memory when idle", "%s", server.Memory())
	server.Call(http.MethodGet, "/me", server.AdminToken(), nil)
	time.Sleep(5 * time.Second)
	r.Report("Memory when idle after a sign-in", "%s", server.Memory())
	r.Report("Verify, every token new to the instance", "%s", load.On(server))
	load.Duration = 3 * time.Second
	warm := r.AgainstEmpty("Verify with a permission, 10,000 live tokens", server, load)
	r.Report("Memory after that", "%s", server.Memory())
	r.Report("Audit's share of a verification", "%s of %s", counting, warm.CPU)

	r.Settings["audit.decisions"] = "all"
	storing := r.Serve()
	once := load
	once.Duration = 0
	once.On(storing)
	r.Report("Verify with audit.decisions: all", "%s", load.On(storing))
}
