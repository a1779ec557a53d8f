package main

import (
	"fmt"
	"io"
	"net/http"
	"runtime"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/crypto/bcrypt"

	"authcenter/app"
)

const rushSize = 1000

func loginBody(i int) string {
	return fmt.Sprintf(`{"username":"user%d","password":%q}`, i, adminPassword)
}

// BenchPasswords measures password logins against bcrypt alone, and verification during a rush of them.
func (r *Run) BenchPasswords() {
	var checks Load
	var cost int
	r.Seed(func(instance *app.App) {
		cost = instance.Config.Security.BcryptCost
		checks = verifications(accessTokens(r.SignIn(instance, rushSize, must(instance.Hasher.Hash(r.Ctx, instance.DefaultTenant, adminPassword)))))
	})
	server := r.Serve()
	logins := Load{Connections: 4 * runtime.NumCPU(), Expect: `"access_token"`}
	for i := range 16 * runtime.NumCPU() {
		logins.Requests = append(logins.Requests, Request(http.MethodPost, "/api/v1/auth/login", loginBody(i), JSONBody))
	}
	var rounds [][2]float64
	for range 3 {
		rounds = append(rounds, [2]float64{logins.On(server).PerSecond, hashesPerSecond(cost, len(logins.Requests))})
	}
	ours, alone := middleRatio(rounds)
	r.Report("Password login", "%.2f/s; %.0f%% of bcrypt's %.2f/s at cost %d", ours, 100*ours/alone, alone, cost)

	checks.On(server)
	finished := rush(server)
	time.Sleep(time.Second)
	checks.Duration = 5 * time.Second
	r.Report("Verify while 1,000 logins arrive at once", "%s", checks.On(server))
	admitted, refused := finished()
	r.Report("Those logins", "%d succeeded, the last after %s; %d got 503 with Retry-After, p99 %s",
		len(admitted.latencies), admitted.Percentile(100).Round(time.Second), len(refused.latencies), refused.Percentile(99))
	r.Report("Memory after that", "%s", server.Memory())
}

func hashesPerSecond(cost, hashes int) float64 {
	var done atomic.Int64
	var cores sync.WaitGroup
	began := time.Now()
	for range runtime.NumCPU() {
		cores.Go(func() {
			for done.Add(1) <= int64(hashes) {
				must(bcrypt.GenerateFromPassword([]byte(adminPassword), cost))
			}
		})
	}
	cores.Wait()
	return float64(hashes) / time.Since(began).Seconds()
}

// rush sends many logins at once, and returns a function that waits for their replies.
func rush(server *Server) func() (admitted, refused Result) {
	replies, took := make([]*http.Response, rushSize), make([]time.Duration, rushSize)
	var logins sync.WaitGroup
	for i := range rushSize {
		logins.Go(func() {
			began := time.Now()
			if reply, err := http.Post("http://"+server.Address+"/api/v1/auth/login", "application/json", strings.NewReader(loginBody(i))); err == nil {
				_, _ = io.Copy(io.Discard, reply.Body)
				_ = reply.Body.Close()
				replies[i], took[i] = reply, time.Since(began)
			}
		})
	}
	return func() (admitted, refused Result) {
		logins.Wait()
		for i, reply := range replies {
			switch {
			case reply != nil && reply.StatusCode == http.StatusOK:
				admitted.latencies = append(admitted.latencies, took[i])
			case reply != nil && reply.StatusCode == http.StatusServiceUnavailable && reply.Header.Get("Retry-After") != "":
				refused.latencies = append(refused.latencies, took[i])
			default:
				panic(fmt.Sprint("a login got neither a session nor a time to come back: ", reply))
			}
		}
		slices.Sort(admitted.latencies)
		slices.Sort(refused.latencies)
		return admitted, refused
	}
}
