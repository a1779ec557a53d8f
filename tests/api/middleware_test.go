package api_test

import (
	"fmt"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"authcenter/tests/harness"
)

func TestRateLimits(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		limits := harness.Settings{"rate_limit.enabled": "true", "rate_limit.global": "10", "rate_limit.caller": "10", "rate_limit.login": "3", "rate_limit.register": "1"}
		direct, proxied := store.Start(limits), store.Start(limits, harness.Settings{"server.trusted_proxies": "127.0.0.1, 10.0.0.0/8"})
		guesses := 0
		login := func(s *harness.Server, forwardedFor string) *harness.Reply {
			guesses++
			return s.With("X-Forwarded-For", forwardedFor).TryLogin(fmt.Sprint("nobody", guesses), "wrong")
		}
		for i := range 3 {
			login(direct, fmt.Sprint("192.0.2.", i)).Is(401)
			login(proxied, fmt.Sprintf("203.0.113.%d, 198.51.100.1, 10.0.0.%[1]d", i)).Is(401)
			login(proxied, fmt.Sprint("2001:db8::", i+1)).Is(401)
		}
		login(direct, "192.0.2.9").Fails(429, "RATE_LIMITED")
		login(proxied, "").Fails(429, "RATE_LIMITED")
		login(proxied, "198.51.100.1").Is(429)
		login(proxied, "2001:db8::ffff").Is(429)
		login(proxied, "198.51.100.2").Is(401)
		store.Advance(time.Minute)
		admin := direct.Admin()

		direct.Post("/auth/register", JSON{"email": "a@example.com", "password": password}).Is(201)
		direct.Post("/auth/register", JSON{"email": "b@example.com", "password": password}).Is(429)
		assert.Equal(t, map[int]int{200: 10, 429: 2}, harness.Statuses(harness.AtOnce(12, func(int) *harness.Reply { return admin.Get("/me") })))
		direct.Verify(admin.Token, "user:READ").Is(200)
		direct.Get("//.well-known/jwks.json").Is(200)
		direct.Get("//ready").Is(200)
	})
}

func TestHeadersCORSAndTheAccessLog(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start(harness.Settings{"cors.allowed_origins": "https://App.example.com:443/"})
	admin := s.Admin()
	me := admin.With("X-Request-Id", "trace-1").Get("/me?token=" + admin.Token).Is(200)
	for name, value := range map[string]string{
		"X-Request-Id": "trace-1", "Cache-Control": "no-store", "X-Content-Type-Options": "nosniff", "X-Frame-Options": "DENY", "Strict-Transport-Security": "",
	} {
		assert.Equal(t, value, me.Header.Get(name), name)
	}
	assert.Len(t, s.With("X-Request-Id", `"<script>`).Get("//health").Header.Get("X-Request-Id"), 24)
	admin.Get("/users/" + admin.Token).Is(400)

	for origin, allowed := range map[string]bool{"https://app.example.com": true, "https://app.example.com.evil.com": false, "http://app.example.com": false, "null": false} {
		page := s.With("Origin", origin)
		preflight := page.With("Access-Control-Request-Method", "PUT").Do("OPTIONS", "/me", nil).Is(204)
		assert.Equal(t, allowed, strings.Contains(preflight.Header.Get("Access-Control-Allow-Headers"), "Authorization"), origin)
		assert.Equal(t, allowed, page.Get("/me").Is(401).Header.Get("Access-Control-Allow-Origin") == origin, origin)
	}

	s.Stop()
	line := gjson.Get(s.Log.String(), `..#(request_id=="trace-1").[method,route,status,ip,user_id]`)
	assert.JSONEq(t, fmt.Sprintf(`["GET","/api/v1/me",200,"127.0.0.1",%q]`, admin.ID), line.Raw)
}

func TestProductionBehindAProxy(t *testing.T) {
	t.Parallel()
	store := harness.Embedded(t)
	store.Start().Stop()
	production := harness.Settings{
		"server.mode": "production", "server.public_url": "https://example.com/auth", "embedded.enabled": "true", "security.bcrypt_cost": "12",
	}
	exposed := store.Start(production)
	exposed.With("X-Forwarded-Proto", "https").Get("//openapi.json").Fails(403, "HTTPS_REQUIRED")
	exposed.Get("//health").Is(200)
	exposed.Get("//ready").Is(200)

	s := store.Start(production, harness.Settings{"server.trusted_proxies": "127.0.0.1"})
	s.Get("//openapi.json").Fails(403, "HTTPS_REQUIRED")
	s.With("X-Forwarded-Proto", "https, http").Get("//openapi.json").Is(403)
	proxy := s.With("X-Forwarded-Proto", "https")
	for _, path := range []string{"//openapi.json", "//auth/openapi.json"} {
		document := proxy.Get(path).Is(200)
		assert.Equal(t, "/auth", document.Str("servers.0.url"))
		assert.Contains(t, document.Header.Get("Strict-Transport-Security"), "max-age=")
	}
	assert.Equal(t, "/auth/swagger/index.html", proxy.Get("//auth/swagger/").Is(302).Header.Get("Location"))
	// In this order, gin-swagger by itself would keep the first request's prefix, and lose the rest.
	for _, path := range []string{"//auth/swagger/swagger-ui-bundle.js?from=/x/index.html", "//swagger/swagger-ui-bundle.js", "//auth/swagger/swagger-ui-bundle.js"} {
		script := proxy.Get(path).Is(200)
		assert.Contains(t, script.Header.Get("Content-Type"), "javascript")
		assert.Greater(t, len(script.Body), 1<<20)
	}
	page := proxy.Get("//auth/swagger/index.html").Is(200)
	assert.Contains(t, page.Header.Get("Content-Security-Policy"), "default-src 'self'")
	assert.NotContains(t, page.Header.Get("Content-Security-Policy"), "script-src")
	for _, link := range regexp.MustCompile(`(?:src|href)="(?:\./)?([^"]+)"`).FindAllStringSubmatch(page.Body, -1) {
		proxy.Get("//auth/swagger/" + link[1]).Is(200)
	}
	assert.Equal(t, "/auth", proxy.Get("//auth/swagger/doc.json").Is(200).Str("servers.0.url"))
}
