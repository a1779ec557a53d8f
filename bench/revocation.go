package main

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"authcenter/app"
)

// status posts JSON below /api/v1 and returns only the status.
func (s *Server) status(path, body string) int {
	response := must(http.Post("http://"+s.Address+"/api/v1"+path, "application/json", strings.NewReader(body)))
	check(response.Body.Close())
	return response.StatusCode
}

// BenchRevocation measures how long a logout on one instance takes to reach another.
func (r *Run) BenchRevocation() {
	var tokens []string
	r.Seed(func(instance *app.App) { tokens = r.SignedInUsers(instance, 30) })
	here, there := r.Serve(), r.Serve()
	var result Result
	for _, token := range tokens {
		question := map[string]string{"token": token}
		there.Call(http.MethodPost, "/auth/verify", "", question)
		here.Call(http.MethodPost, "/auth/logout", token, nil)
		acknowledged := time.Now()
		for there.status("/auth/verify", fmt.Sprintf(`{"token":%q}`, token)) != http.StatusUnauthorized {
			if time.Sleep(2 * time.Millisecond); time.Since(acknowledged) > time.Minute {
				panic("a logout did not reach the other instance")
			}
		}
		result.latencies = append(result.latencies, time.Since(acknowledged))
	}
	slices.Sort(result.latencies)
	r.Report("A logout reaching another instance, slowest of 30", "%s", result.Percentile(100))
}

// BenchWrongPassword shows whether the time of a refusal tells a known name from an unknown one.
func (r *Run) BenchWrongPassword() {
	r.Settings["security.max_login_attempts"] = "100"
	server := r.Serve()
	var known, unknown Result
	for range 9 {
		for name, result := range map[string]*Result{"admin": &known, "nobody": &unknown} {
			began := time.Now()
			if status := server.status("/auth/login", fmt.Sprintf(`{"username":%q,"password":"wrong"}`, name)); status != http.StatusUnauthorized {
				panic(fmt.Sprint("a wrong password gave ", status))
			}
			result.latencies = append(result.latencies, time.Since(began))
			slices.Sort(result.latencies)
		}
	}
	r.Report("A wrong password at cost 12, median of 9", "known name %s, unknown name %s", known.Percentile(50), unknown.Percentile(50))
}
