package main

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"time"

	"authcenter/app"
	authsdk "authcenter/sdk"
	"authcenter/services/platform/invalidation"
)

// status posts JSON below /api/v1 and returns only the status.
func (s *Server) status(path, body string, bearer ...string) int {
	request := must(http.NewRequest(http.MethodPost, "http://"+s.Address+"/api/v1"+path, strings.NewReader(body)))
	request.Header.Set("Content-Type", "application/json")
	for _, token := range bearer {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response := must(http.DefaultClient.Do(request))
	check(response.Body.Close())
	return response.StatusCode
}

// BenchRevocation measures how long a logout on one instance takes to reach another, and an SDK that follows that other.
func (r *Run) BenchRevocation() {
	const logouts = 500
	here, there := r.Serve(), r.Serve()
	var tokens []string
	r.Seed(func(instance *app.App) { tokens = r.SignedInUsers(instance, logouts) })
	auth := r.readyMiddleware(there.sdkConfig())
	watchers := map[string]func(token string) bool{
		"another instance": func(token string) bool {
			return there.status("/auth/verify", fmt.Sprintf(`{"token":%q}`, token)) == http.StatusUnauthorized
		},
		"an SDK on another instance": func(token string) bool {
			_, err := auth.VerifyToken(r.Ctx, token)
			return errors.Is(err, authsdk.ErrTokenRevoked)
		},
	}
	for _, name := range slices.Sorted(maps.Keys(watchers)) {
		refuses, result := watchers[name], Result{latencies: make([]time.Duration, logouts/2)}
		InParallel(logouts/2, func(i int) error {
			// Out of step with the polling.
			time.Sleep(rand.N(invalidation.PollInterval))
			if refuses(tokens[i]) || here.status("/auth/logout", "{}", tokens[i]) != http.StatusNoContent {
				return errors.New("a good token was refused")
			}
			acknowledged := time.Now()
			for !refuses(tokens[i]) {
				if time.Sleep(5 * time.Millisecond); time.Since(acknowledged) > time.Minute {
					return errors.New("a logout did not reach " + name)
				}
			}
			result.latencies[i] = time.Since(acknowledged)
			return nil
		})
		tokens = tokens[logouts/2:]
		slices.Sort(result.latencies)
		r.Report("A logout reaching "+name, "median %s, p99 %s, of %d", result.Percentile(50), result.Percentile(99), logouts/2)
	}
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
