package main

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"net/http"
	"net/http/httptest"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/gin-gonic/gin"

	"authcenter/app"
	authsdk "authcenter/sdk"
)

// sdkConfig registers an application.
func (s *Server) sdkConfig() authsdk.AuthConfig {
	registered := s.Call(http.MethodPost, "/applications", s.AdminToken(), map[string]any{"name": "Bench", "grant_types": []string{"client_credentials"}})
	return authsdk.AuthConfig{AuthServerURL: "http://" + s.Address, ClientID: registered.Get("client_id").Str, ClientSecret: registered.Get("client_secret").Str}
}

// verifyCounter counts the questions that the SDK asks the server.
type verifyCounter struct{ atomic.Int64 }

func (c *verifyCounter) RoundTrip(request *http.Request) (*http.Response, error) {
	if strings.HasSuffix(request.URL.Path, "/verify") {
		c.Add(1)
	}
	return http.DefaultTransport.RoundTrip(request)
}

func (r *Run) readyMiddleware(config authsdk.AuthConfig) *authsdk.AuthMiddleware {
	auth := authsdk.NewAuthMiddleware(config)
	r.Defer(auth.Close)
	ctx, cancel := context.WithTimeout(r.Ctx, time.Minute)
	defer cancel()
	check(auth.Ready(ctx))
	return auth
}

func guardCost(guard gin.HandlerFunc, tokens []string) time.Duration {
	return headerCost(guard, "Authorization", "Bearer ", tokens)
}

// headerCost is the time of a request through Gin and a guard, in the middle one of many batches.
func headerCost(guard gin.HandlerFunc, header, prefix string, tokens []string) time.Duration {
	const batch = 50
	engine, passed := gin.New(), 0
	engine.GET("/", guard, func(*gin.Context) { passed++ })
	var requests []*http.Request
	for _, token := range tokens {
		request := must(http.NewRequest(http.MethodGet, "/", nil))
		request.Header.Set(header, prefix+token)
		requests = append(requests, request)
	}
	var costs []time.Duration
	reply := httptest.NewRecorder()
	for some := range slices.Chunk(requests, batch) {
		began := time.Now()
		for _, request := range some {
			engine.ServeHTTP(reply, request)
		}
		costs = append(costs, time.Since(began)/time.Duration(len(some)))
	}
	if passed != len(tokens) {
		panic("the guard refused a good token: " + reply.Body.String())
	}
	slices.Sort(costs)
	return costs[len(costs)/2].Round(10 * time.Nanosecond)
}

// signatureCost is the floor under the cost of a new token.
func signatureCost(tokens []string) time.Duration {
	key, digest := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader)), sha256.Sum256(nil)
	signature := must(ecdsa.SignASN1(rand.Reader, key, digest[:]))
	return guardCost(func(c *gin.Context) {
		if !ecdsa.VerifyASN1(&key.PublicKey, digest[:], signature) {
			c.Abort()
		}
	}, tokens)
}

func liveHeapMB() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / (1 << 20)
}

// BenchSDK measures the middleware with a live feed.
func (r *Run) BenchSDK() {
	here := r.Serve()
	var tokens []string
	r.Seed(func(instance *app.App) { tokens = r.SignedInUsers(instance, 5_000) })
	config, asked := here.sdkConfig(), &verifyCounter{}
	config.Transport = asked
	auth := r.readyMiddleware(config)
	guard := auth.RequirePermission("knowledge", "READ")
	r.Report("SDK middleware, a new token", "%s; an ES256 signature check alone takes %s", guardCost(guard, tokens), signatureCost(tokens[:1000]))
	r.Report("SDK middleware, one of 5,000 tokens seen", "%s", guardCost(guard, slices.Repeat(tokens, 10)))

	r.Report("Questions to the server for all of those", "%d", asked.Load())

	config.MaxTokens = 1000
	guard = r.readyMiddleware(config).RequireAuth()
	before, grown := liveHeapMB(), []string{}
	for _, some := range [][]string{tokens[:1000], tokens[1000:]} {
		guardCost(guard, some)
		grown = append(grown, fmt.Sprintf("%.1f MB", liveHeapMB()-before))
	}
	runtime.KeepAlive(tokens)
	r.Report("SDK memory with MaxTokens 1,000", "%s after 1,000 tokens, %s after 5,000", grown[0], grown[1])
}
