package main

import (
	"cmp"
	"fmt"
	"net/http"
	"slices"
	"time"

	"authcenter/app"
)

// AgainstEmpty runs a load on a server and on the empty handler in turns, three
// times, and reports the round with the middle ratio: rates drift, ratios much less.
func (r *Run) AgainstEmpty(figure string, server *Server, load Load) {
	empty := r.ServeEmpty()
	defer empty.Stop()
	yardstick := load
	yardstick.Expect = `"allowed":true`
	type round struct{ ours, empty Result }
	ratio := func(r round) float64 { return r.ours.PerSecond / r.empty.PerSecond }
	var rounds []round
	for range 3 {
		rounds = append(rounds, round{load.On(server), yardstick.On(empty)})
	}
	slices.SortFunc(rounds, func(a, b round) int { return cmp.Compare(ratio(a), ratio(b)) })
	r.Report(figure, "%s; %.0f%% of an empty Gin handler's %.0f/s", rounds[1].ours, 100*ratio(rounds[1]), rounds[1].empty.PerSecond)
}

// BenchVerify measures verify, and start-up and idle memory on a store with 10,000 users and sessions.
func (r *Run) BenchVerify() {
	load := Load{Connections: 64, Expect: `"allowed":true`}
	r.Seed(func(instance *app.App) {
		for _, token := range r.SignedInUsers(instance, 10_000) {
			body := fmt.Sprintf(`{"token":%q,"resource":"knowledge","action":"READ"}`, token)
			load.Requests = append(load.Requests, Request(http.MethodPost, "/api/v1/auth/verify", body, JSONBody))
		}
	})
	server := r.Serve()
	r.Report("Ready on an existing store", "%s", server.ReadyAfter.Round(time.Millisecond))
	time.Sleep(5 * time.Second)
	r.Report("Resident when idle", "%s", server.Memory())
	r.Report("Verify, every token new to the instance", "%s", load.On(server))
	load.Duration = 3 * time.Second
	r.AgainstEmpty("Verify with a permission, 10,000 live tokens", server, load)
	r.Report("Resident after that", "%s", server.Memory())
}
