package console_test

import (
	"net/http"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/config"
	"authcenter/handlers/console"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

// expectations reads testdata/routes.txt: for each route, the answer to each kind of caller.
func expectations(t *testing.T) map[string][]string {
	content, err := os.ReadFile("testdata/routes.txt")
	require.NoError(t, err)
	routes, answers := map[string][]string{}, []string{}
	for line := range strings.Lines(string(content)) {
		switch fields := strings.Fields(line); {
		case len(fields) == 0 || fields[0] == "#":
		case fields[0] == "=":
			answers = fields[1:]
		default:
			routes[strings.Join(fields, " ")] = answers
		}
	}
	return routes
}

// things makes one of everything, all the admin's, with markup in every name. It gives each id by the word before it in a path.
func (s site) things() map[string]string {
	admin, made := s.admin, func(reply *harness.Reply) string { return reply.Is(201).Str("id") }
	victim := admin.NewUser("victim")
	admin.Put("/users/"+victim.ID, harness.JSON{"username": markup, "profile": harness.JSON{"name": markup, "department": markup}}).Is(200)
	admin.Put("/me", harness.JSON{"profile": harness.JSON{"name": markup}}).Is(200)
	ids := map[string]string{
		"users": victim.ID, "sessions": victim.SessionID, "roles": admin.NewRole(markup, 1),
		"categories":   made(admin.Post("/categories", harness.JSON{"name": markup, "description": markup})),
		"tags":         made(admin.Post("/tags", harness.JSON{"name": markup, "description": markup})),
		"permissions":  made(admin.Post("/permissions", harness.JSON{"name": markup, "resource": "invoice", "action": "PAY", "description": markup})),
		"policies":     made(admin.Post("/policies", harness.JSON{"name": markup, "resource": "invoice", "action": "*", "effect": "deny", "condition": "action == '<img src=x>'"})),
		"applications": made(admin.Post("/applications", harness.JSON{"name": markup, "home_url": "https://wiki.example.com"})),
		"tenants":      made(admin.Post("/tenants", harness.JSON{"name": "third", "display_name": markup, "admin": harness.JSON{"username": "root", "password": harness.Password}})),
	}
	admin.Post("/users/"+victim.ID+"/roles", harness.JSON{"role_id": ids["roles"], "category_id": ids["categories"]}).Is(201)
	admin.Post("/users/"+victim.ID+"/permissions", harness.JSON{"permission_id": ids["permissions"], "effect": "deny"}).Is(201)
	ids["documents"] = publish(admin, harness.JSON{
		"title": markup, "summary": markup, "content": "Onerror " + markup + "<script>alert(1)</script>", "category_id": ids["categories"], "tag_ids": []string{ids["tags"]},
	})
	ids["imports"] = admin.BeginImport("username,roles\n" + markup + "," + markup + "\n")
	admin.AwaitImport(ids["imports"])
	ids["comments"] = made(admin.Post("/documents/"+ids["documents"]+"/comments", harness.JSON{"content": markup}))
	ids["assistant"] = admin.Post("/ai/chat", harness.JSON{"message": markup}).Is(200).Str("session_id")
	admin.Grant(victim.ID, admin.RoleID("Admin")).Is(201)
	harness.Eventually(s.T, "the grant is an incident", func() bool {
		ids["incidents"] = admin.Get("/incidents").Str("items.0.id")
		return ids["incidents"] != ""
	})
	return ids
}

var parameter = regexp.MustCompile(`([\w-]*)/:\w+`)

func TestEveryRouteRefusesThoseWhoMayNotUseIt(t *testing.T) {
	expected, routes := expectations(t), (&console.Console{Config: config.Defaults()}).Routes()
	require.Len(t, expected, len(routes), "testdata/routes.txt lists every route")
	each(t, func(t *testing.T, s site) {
		ids := s.things()
		s.NewTenant("acme")
		roleless, bare := s.as("roleless")
		s.admin.Delete("/users/" + roleless.ID + "/roles/" + s.admin.RoleID("User")).Is(204)
		callers := []*visitor.Visitor{bare}
		for _, role := range []string{"User", "Author", "Editor"} {
			_, browser := s.as(strings.ToLower(role), role)
			callers = append(callers, browser)
		}
		callers = append(callers, s.signIn("acme", "admin", harness.AdminPassword))
		admin, stranger, tokens := s.asAdmin(), visitor.New(t, s.URL), map[*visitor.Visitor]string{}
		for _, browser := range append([]*visitor.Visitor{admin, stranger}, callers...) {
			tokens[browser] = browser.Open("/console").Value("csrf_token")
		}
		send := func(browser *visitor.Visitor, method, address, token string) *visitor.Page {
			if method == http.MethodGet {
				return browser.Open(address)
			}
			// Enough to pass the checks on input, which some services make before they look at the caller.
			return browser.Post(address, url.Values{
				"csrf_token": {token}, "name": {"Valid"}, "title": {"Valid"}, "content": {"Valid"}, "reason": {"Valid"}, "message": {"Valid"}, "password": {harness.Password},
				"resource": {"invoice"}, "action": {"VALID"}, "condition": {"true"}, "role_id": {ids["roles"]}, "permission_id": {ids["permissions"]},
			})
		}
		addressOf := func(route *console.Route) string {
			return "/console" + parameter.ReplaceAllStringFunc(route.Path, func(part string) string {
				kind, _, _ := strings.Cut(part, "/")
				// Without a real id the answer would be 404 whether or not the page keeps tenants apart.
				require.NotEmpty(t, ids[kind], "%s needs one of the kind %q: add it to things", route.Path, kind)
				return kind + "/" + ids[kind]
			})
		}
		changes := func() []string {
			// One page holds them all. Denials, which arrive late, would shift a second one.
			actions := s.admin.Get("/audit?outcome=success&page_size=200").Is(200).Strs("items.#.action")
			return slices.DeleteFunc(actions, func(action string) bool {
				return strings.HasPrefix(action, "incident.raise") || strings.HasPrefix(action, "auth.")
			})
		}
		before := changes()

		for _, route := range routes {
			name, address := route.Method+" /console"+route.Path, addressOf(route)
			require.Contains(t, expected, name)
			if page := send(stranger, route.Method, address, tokens[stranger]); page.URL.Path != "/login" {
				assert.Contains(t, []int{401, 403}, page.Status, "%s for the signed-out", name)
				page.Lacks("onerror")
			}
			for i, browser := range callers {
				if want := expected[name][i]; want != "in" {
					page := send(browser, route.Method, address, tokens[browser])
					assert.Equal(t, want, strconv.Itoa(page.Status), "%s for caller %d: %s", name, i, page.Texts("main"))
					if i == 0 || i == len(callers)-1 {
						page.Lacks("onerror")
					}
				}
			}
			if route.Method == http.MethodPost {
				send(admin, route.Method, address, "").Shows(403, "This form has expired")
				send(admin, route.Method, address, tokens[stranger]).Shows(403, "This form has expired")
				admin.Header.Set("Sec-Fetch-Site", "cross-site")
				send(admin, route.Method, address, tokens[admin]).Shows(403, "This form has expired")
				admin.Header.Del("Sec-Fetch-Site")
			}
		}
		assert.ElementsMatch(t, before, changes(), "nothing that was refused changed anything")

		for _, route := range routes {
			if route.Method != http.MethodGet {
				continue
			}
			name, address := "GET /console"+route.Path, addressOf(route)
			for i, browser := range callers {
				if expected[name][i] == "in" {
					assert.Equal(t, 200, browser.Open(address).Status, "%s for caller %d", name, i)
				}
			}
			for _, locale := range []string{"zh-CN", "en"} {
				page := admin.Open(address + "?ui_locales=" + locale).Shows(200)
				assert.NotRegexp(t, `<img src=x|<script>|ZgotmplZ|<no value>|&lt;no value|&lt;nil`, page.Body, name)
				if strings.HasPrefix(page.Header.Get("Content-Type"), "text/html") {
					assert.Contains(t, page.Header.Get("Content-Security-Policy"), "default-src 'none'", name)
					assert.Equal(t, strings.Count(page.Body, `method="post"`), strings.Count(page.Body, `name="csrf_token"`), "each form of %s has a token", name)
				}
			}
			if strings.Contains(route.Path, ":") {
				admin.Open("/console" + parameter.ReplaceAllString(route.Path, "$1/not-an-id")).Shows(404)
			}
		}
	})
}

func TestTheMenuOffersOnlyWhatOpens(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		entries := func(browser *visitor.Visitor) (paths []string) {
			menu, _, _ := strings.Cut(browser.Open("/console").Body, `<div class="me">`)
			for _, link := range regexp.MustCompile(`<a href="/console/([^"]+)"`).FindAllStringSubmatch(menu, -1) {
				browser.Open("/console/" + link[1]).Shows(200)
				paths = append(paths, link[1])
			}
			return paths
		}
		reader := []string{"documents", "favorites", "tags", "assistant"}
		user, browser := s.as("reader")
		assert.Equal(t, reader, entries(browser))
		_, editor := s.as("editor", "Editor")
		assert.ElementsMatch(t, append([]string{"drafts", "review", "categories"}, reader...), entries(editor))
		assert.Subset(t, entries(s.asAdmin()), []string{"admin/users", "admin/tenants", "admin/keys"})
		s.NewTenant("acme")
		assert.NotContains(t, entries(s.signIn("acme", "admin", harness.AdminPassword)), "admin/tenants")

		s.admin.Post("/permissions", harness.JSON{"name": "USER_READ", "resource": "user", "action": "READ"}).Is(201)
		s.admin.Grant(user.ID, s.admin.NewRole("Auditor", 1, "USER_READ")).Is(201)
		assert.ElementsMatch(t, append([]string{"admin/users", "admin/explain"}, reader...), entries(browser), "a grant counts in a browser that is signed in already")
		browser.Open("/console/admin/users/"+user.ID).Shows(200, "reader@example.com").Lacks("Set password", "Delete the account")

		browser.Open("/console/admin/keys").Shows(403, "You do not have access")
		denials := func() int { return s.admin.Get("/audit?q=authz.deny").Is(200).Int("total") }
		harness.Eventually(t, "the refusal is recorded", func() bool { return denials() > 0 })
		assert.Equal(t, 1, denials(), "drawing a menu is no denial")

		s.admin.Post("/policies", harness.JSON{"name": "Closed", "resource": "*", "action": "*", "effect": "deny", "condition": "true"}).Is(201)
		admin := s.asAdmin()
		admin.Open("/console/admin/users").Shows(403)
		admin.Open("/console").Follow("Policies").Follow("Closed").Press("Delete policy").Shows(200, "No policies yet")
		admin.Open("/console/admin/users").Shows(200)
	})
}
