package main

import (
	"slices"
	"time"

	"authcenter/app"
	"authcenter/tests/flood"
)

// BenchFlood measures one tenant while another drives every expensive route at its limits.
func (r *Run) BenchFlood() {
	r.Settings["jwt.access_token_expire"] = "1h"
	r.Seed(func(instance *app.App) { check(flood.Seed(r.Ctx, instance)) })
	server := r.Serve()
	f := must(flood.New(r.Ctx, "http://"+server.Address, adminPassword))
	waves := must(f.Waves())
	idle := must(f.Neighbour(r.Ctx, func() { time.Sleep(10 * time.Second) }))
	busy := must(f.Neighbour(r.Ctx, func() {
		for _, wave := range waves {
			must(f.Send(r.Ctx, wave, 5*time.Second))
		}
	}))
	r.Report("Flood: the neighbour's verify, p99", "%s (idle: %s)", sorted(busy.Verifications).Percentile(99), sorted(idle.Verifications).Percentile(99))
	r.Report("Flood: the neighbour's sign-in, median", "%s (idle: %s)", sorted(busy.SignIns).Percentile(50), sorted(idle.SignIns).Percentile(50))
	r.Report("Flood: the neighbour's sign-in, p95", "%s", sorted(busy.SignIns).Percentile(95))
	r.Report("Flood: peak resident memory", "%d MB", must(flood.PeakMB(server.pid)))
}

func sorted(latencies []time.Duration) Result {
	return Result{latencies: slices.Sorted(slices.Values(latencies))}
}
