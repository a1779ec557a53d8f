package sso

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
	"authcenter/tests/visitor"
)

func TestForwardAuthRulesNameMethods(t *testing.T) {
	EachStore(t, func(t *testing.T, store *Store) {
		settingsFile(store, `
forward_auth:
  proxy_sets_method: true
  rules:
    - {host: api.example}
    - {host: api.example, methods: [OPTIONS], public: true}
    - {host: api.example, methods: [DELETE], roles: [Admin]}
    - {host: api.example, path: /report, methods: [GET], roles: [Admin]}
    - {host: wiki.example}
`)
		s := store.Start()
		user := s.Admin().NewUser("lilei").Client
		status := func(caller *Client, method, uri string) int {
			return about(caller, "api.example", uri).With("X-Forwarded-Method", method).Get("//forward-auth/status").Status
		}
		assert.Equal(t, 200, status(s.Client, "OPTIONS", "/orders"))
		for _, method := range []string{"GET", "options", "OPTIONS, GET", ""} {
			assert.Equal(t, 401, status(s.Client, method, "/orders"), method)
		}
		assert.Equal(t, 401, status(s.With("X-HTTP-Method-Override", "GET"), "OPTIONS", "/orders"))
		assert.Equal(t, 200, status(user, "POST", "/report"))
		for _, method := range []string{"GET", "HEAD", "DELETE", "delete"} {
			assert.Equal(t, 403, status(user, method, "/report"), method)
		}
		assert.Equal(t, 403, status(user.With("X-HTTP-Method-Override", "DELETE"), "POST", "/orders"))
		assert.Equal(t, 403, status(user.With("X-HTTP-Method", strings.Repeat("A,", 20)), "POST", "/orders"))
		about(user, "api.example", "/").Get("//forward-auth/status").Is(400)

		// A rule with only a host admits the tenant's people, and nobody else.
		for caller, want := range map[*Client]int{user: 200, s.Client: 401, s.NewTenant("acme").Client: 401} {
			about(caller, "wiki.example", "/").Get("//forward-auth/status").Is(want)
		}
	})
}

func TestDoubtfulForwardAuthRulesAreRefused(t *testing.T) {
	for rules, want := range map[string]string{
		`rules: [{host: a.example, methods: [OPTIONS], public: true}]`:                                            "proxy_sets_method",
		`rules: [{host: a.example, roles: []}]`:                                                                   "roles: is empty",
		`rules: [{host: a.example, roles: [User], public: true}]`:                                                 "cannot have roles",
		`proxy_sets_method: true, rules: [{host: a.example, methods: [get]}]`:                                     "in capitals",
		`proxy_sets_method: true, rules: [{host: a.example, methods: [], public: true}]`:                          "in capitals",
		`proxy_sets_method: true, rules: [{host: a.example, methods: [GET]}, {host: a.example, methods: [HEAD]}]`: "has an earlier rule",
	} {
		store := Embedded(t)
		settingsFile(store, "forward_auth: {"+rules+"}")
		_, err := store.Open(&Buffer{})
		assert.ErrorContains(t, err, want, rules)
	}
}

func TestALongAddressDoesNotGrowOnItsWayThroughSignIn(t *testing.T) {
	EachStore(t, func(t *testing.T, store *Store) {
		settingsFile(store, forwardRules)
		s, uri := store.Start(), "/?q="+strings.Repeat("%22&=/", 600)
		proxy, start := setOut(s, "wiki.example", uri)
		form := visitor.New(t, s.URL).Open(start)
		assert.Less(t, len(form.URL.String()), len(uri)*3/2)
		assert.Equal(t, "https://wiki.example"+uri, arrive(proxy, "wiki.example", form.SignIn("admin", AdminPassword), "wiki.example").Is(302).Header.Get("Location"))
	})
}
