package authz_test

import (
	"cmp"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/services/tokens/session"
	"authcenter/tests/harness"
)

type expectation struct {
	route   string
	results []string
}

func readExpectations(t *testing.T) (table []expectation) {
	text, err := os.ReadFile("testdata/routes.txt")
	require.NoError(t, err)
	var results []string
	for line := range strings.Lines(string(text)) {
		switch words := strings.Fields(line); {
		case len(words) == 0 || strings.HasPrefix(line, "#"):
		case words[0] == "=":
			results = words[1:]
		default:
			table = append(table, expectation{strings.Join(words, " "), results})
		}
	}
	return table
}

// delegatedToken is what an application gets when a person signs in to it by the plain redirect.
func delegatedToken(t *testing.T, s *harness.Server, admin *harness.Person) *harness.Client {
	id := admin.Post("/applications", JSON{"name": "Wiki", "redirect_uris": []string{"https://wiki.example.com/cb"}, "token_redirect": true}).Is(201).Str("client_id")
	app, err := s.App.Registry.Active(t.Context(), id)
	require.NoError(t, err)
	signIn, err := s.App.Sessions.Authenticate(t.Context(), s.Admin().Token)
	require.NoError(t, err)
	grant, err := s.App.Sessions.Delegate(t.Context(), signIn, session.Delegation{App: app})
	require.NoError(t, err)
	return s.As(grant.AccessToken)
}

// realIDs makes one object of each kind, and gives its id under the path segment that precedes it.
func realIDs(s *harness.Server, admin *harness.Person) map[string]string {
	id := func(path string, body JSON) string { return admin.Post(path, body).Is(201).Str("id") }
	document := id("/documents", JSON{"title": "Ours", "content": "Ours"})
	admin.Post("/documents/"+document+"/publish", nil).Is(200)
	incident := &models.Incident{Meta: models.Meta{TenantID: s.App.DefaultTenant}}
	require.NoError(s.T, s.App.Store.Incidents.Create(s.T.Context(), incident))
	passkey := models.Passkey{ID: models.NewID(), Name: "Ours"}
	_, err := s.App.Store.Users.Update(s.T.Context(), s.App.DefaultTenant, models.ID(admin.NewUser("keyholder").ID), func(user *models.User) error {
		user.Passkeys = append(user.Passkeys, passkey)
		return nil
	})
	require.NoError(s.T, err)
	return map[string]string{
		"imports":   admin.BeginImport("username\nimported\n"),
		"incidents": string(incident.ID), "me/passkeys": string(passkey.ID),
		"users": admin.ID, "roles": admin.NewRole("Ours", 1, "SEARCH"), "permissions": admin.PermissionID("SEARCH"), "tenants": string(s.App.DefaultTenant),
		"policies":     id("/policies", policyBody("deny", "nothing:NOTHING", "true")),
		"applications": id("/applications", JSON{"name": "Ours", "grant_types": []string{"client_credentials"}}),
		"categories":   id("/categories", JSON{"name": "Ours"}), "tags": id("/tags", JSON{"name": "Ours"}),
		"documents": document, "comments": id("/documents/"+document+"/comments", JSON{"content": "Ours"}),
		"me/sessions": admin.SessionID, "ai/sessions": admin.Post("/ai/chat", JSON{"message": "Ours"}).Is(200).Str("session_id"),
	}
}

const unknown = "ffffffffffffffffffffffff"

var placeholder = regexp.MustCompile(`((?:me/|ai/)?[\w-]*)/\{\w+\}`)

// namedBySettings are the kinds that the settings name for all tenants, so that no tenant has one of its own.
var namedBySettings = []string{"providers", "me/identities"}

// fillIn puts ids in a path. It fails for a kind that they lack: an unknown id is 404 whether or not the route keeps tenants apart.
func fillIn(path string, ids map[string]string) (filled string, err error) {
	filled = placeholder.ReplaceAllStringFunc(path, func(segment string) string {
		kind := placeholder.FindStringSubmatch(segment)[1]
		if ids[kind] == "" && !slices.Contains(namedBySettings, kind) {
			err = fmt.Errorf("%s needs one of the kind %q: add it to realIDs", path, kind)
		}
		return kind + "/" + cmp.Or(ids[kind], unknown)
	})
	return filled, err
}

func TestTheSweepFailsForAKindWithoutARealID(t *testing.T) {
	for _, path := range []string{"/gadgets/{id}", "/users/{id}/spare-parts/{part_id}", "/users/{id}/{other}"} {
		t.Run(path, func(t *testing.T) {
			_, err := fillIn(path, map[string]string{"users": "1", "parts": "2"})
			require.ErrorContains(t, err, "add it to realIDs")
		})
	}
}

func TestEveryRouteAsEveryCaller(t *testing.T) {
	// The routes below an id whose body has required fields.
	bodies := map[string]JSON{
		"POST /documents/{id}/comments": {"content": "x"}, "PUT /documents/{id}/comments/{comment_id}": {"content": "x"},
		"POST /documents/{id}/reject": {"reason": "x"}, "POST /tags/{id}/merge": {"target_id": unknown},
		"POST /roles/{id}/permissions": {"permission_id": unknown}, "POST /users/{id}/permissions": {"permission_id": unknown, "effect": "deny"},
		"POST /users/{id}/roles": {"role_id": unknown}, "POST /users/{id}/explain": {"resource": "a", "action": "b"},
	}
	table := readExpectations(t)
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		documented := map[string]string{}
		for path, operations := range s.Get("//openapi.json").Is(200).At("paths").Map() {
			for method := range operations.Map() {
				documented[strings.ToUpper(method)+" "+strings.TrimPrefix(path, "/api/v1")] = path
			}
		}
		var listed []string
		for _, row := range table {
			listed = append(listed, row.route)
		}
		require.ElementsMatch(t, slices.Collect(maps.Keys(documented)), listed, "testdata/routes.txt must list every route once")

		admin, foreign := s.Admin(), s.NewTenant("acme")
		ours := realIDs(s, admin)
		callers := []*harness.Client{
			s.Client, admin.NewUser("user").Client, admin.NewUser("author", "Author").Client, admin.NewUser("editor", "Editor").Client,
			admin.Client, delegatedToken(t, s, admin), serviceToken(admin, "Reader", true), foreign.Client,
		}
		for _, row := range table {
			method, _, _ := strings.Cut(row.route, " ")
			ourPath, err := fillIn(documented[row.route], ours)
			require.NoError(t, err)
			var results []string
			for _, caller := range callers {
				path := placeholder.ReplaceAllString(documented[row.route], "$1/"+unknown)
				if caller == foreign.Client {
					path = ourPath
				}
				body := JSON{}
				maps.Copy(body, bodies[row.route])
				status := caller.Do(method, "/"+path, body).Status
				result := strconv.Itoa(status)
				if status != 401 && status != 403 && status < 500 && row.results[len(results)] != result {
					result = "in"
				}
				results = append(results, result)
			}
			assert.Equal(t, row.results, results, row.route)
		}
	})
}
