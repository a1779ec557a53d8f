// Package limits_test shows the limits of docs/reference/limits.md.
package limits_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// A maker gives a JSON value of some size.
type maker func(size int) string

// text is in Chinese, since limits count characters and not bytes.
func text(size int) string { return `"` + strings.Repeat("文", size) + `"` }

func number(size int) string { return fmt.Sprint(size) }

func link(size int) string {
	const start = "https://example.com/"
	return `"` + start + strings.Repeat("a", size-len(start)) + `"`
}

// list has items that differ where the pattern has ##.
func list(pattern string) maker {
	return func(size int) string {
		items := make([]string, size)
		for i := range items {
			items[i] = strings.ReplaceAll(pattern, "##", fmt.Sprintf("%04d", i))
		}
		return "[" + strings.Join(items, ",") + "]"
	}
}

// nested is a value that makes its body as deep as asked, when it stands two levels down.
func nested(depth int) string {
	return strings.Repeat("[", depth-2) + `"[{\"["` + strings.Repeat("]", depth-2)
}

func condition(shape func(int) string) maker {
	return func(size int) string { return `"` + shape(size) + `"` }
}

func TestEachLimitTakesItsSizeAndRefusesMore(t *testing.T) {
	const (
		document = `{"title":"T","content":"",`
		policy   = `{"name":"@","effect":"deny","resource":"invoice","action":"READ","condition":%s}`
		question = `"subject":{"type":"user","id":"x"},"action":{"name":"READ"},"resource":{"type":"invoice","id":"1"}`
	)
	ids := list(`"00000000000000000000##"`)
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		comments := "/documents/" + admin.Post("/documents", harness.JSON{"title": "T", "content": ""}).Is(201).Str("id") + "/comments"
		for i, c := range []struct {
			path, body, field string
			value             maker
			limit             int
		}{
			{"/auth/verify", `{"token":"x","context":{"a":%s}}`, "body", nested, 64},
			{"//access/v1/evaluation", `{` + question + `,"context":{"a":%s}}`, "body", nested, 64},
			{"//access/v1/evaluations", `{` + question + `,"evaluations":%s}`, "evaluations", list(`{}`), 1000},
			{"/auth/verify", `{"token":"x","action":"READ","resource":%s}`, "resource", text, 64},
			{"/auth/login", `{"username":"nobody","password":%s}`, "password", text, 1024},
			{"/users", `{"username":%s}`, "username", text, 64},
			{"/users", `{"username":"@","password":%s}`, "password", func(n int) string { return `"` + strings.Repeat(harness.Password, 20)[:n] + `"` }, 256},
			{"/users", `{"username":"@","profile":{"name":%s}}`, "profile.name", text, 128},
			{"/users", `{"username":"@","profile":{"department":%s}}`, "profile.department", text, 128},
			{"/users", `{"username":"@","profile":{"avatar":%s}}`, "profile.avatar", link, 2048},
			{"/roles", `{"name":%s}`, "name", text, 64},
			{"/roles", `{"name":"@","display_name":%s}`, "display_name", text, 128},
			{"/roles", `{"name":"@","description":%s}`, "description", text, 1000},
			{"/roles", `{"name":"@","level":%s}`, "level", number, 1000},
			{"/roles", `{"name":"@","parent_ids":%s}`, "parent_ids", ids, 16},
			{"/policies", policy, "condition", condition(func(n int) string { return "action == '" + strings.Repeat("a", n-12) + "'" }), 4096},
			{"/policies", policy, "condition", condition(func(n int) string { return strings.Repeat("(", n-1) + "false" + strings.Repeat(")", n-1) }), 32},
			{"/applications", `{"grant_types":["client_credentials"],"name":%s}`, "name", text, 64},
			{"/applications", `{"name":"@","redirect_uris":%s}`, "redirect_uris", list(`"https://example.com/##"`), 50},
			{"/applications", `{"name":"@","redirect_uris":[%s]}`, "redirect_uris", link, 2048},
			{"/applications", `{"name":"@","grant_types":["client_credentials"],"role_ids":%s}`, "role_ids", ids, 200},
			{"/categories", `{"name":%s}`, "name", text, 100},
			{"/categories", `{"name":"@","description":%s}`, "description", text, 1000},
			{"/categories", `{"name":"@","role_ids":%s}`, "role_ids", ids, 100},
			{"/incidents/000000000000000000000001/resolve", `{"note":%s}`, "note", text, 2000},
			{"/tags", `{"name":%s}`, "name", text, 64},
			{"/tags", `{"name":"@","related_tags":%s}`, "related_tags", list(`"t##"`), 32},
			{"/documents", `{"content":"","title":%s}`, "title", text, 200},
			{"/documents", document + `"summary":%s}`, "summary", text, 1000},
			{"/documents", document + `"tag_ids":%s}`, "tag_ids", ids, 32},
			{"/documents", document + `"attachments":%s}`, "attachments", list(`{"filename":"##","url":"https://example.com/"}`), 50},
			{comments, `{"content":%s}`, "content", text, 5000},
			{"/ai/chat", `{"message":%s}`, "message", text, 4000},
			{"/ai/chat", `{"message":"Hello","context":%s}`, "context", text, 4000},
		} {
			send := func(size int) *harness.Reply {
				return admin.Post(c.path, fmt.Sprintf(strings.Replace(c.body, `"@"`, fmt.Sprintf(`"name%d"`, i), 1), c.value(size)))
			}
			beyond, within := send(c.limit+1), send(c.limit)
			assert.Equal(t, 400, beyond.Status, "%s %s: %.300s", c.path, c.field, beyond.Body)
			assert.Equal(t, []string{c.field}, beyond.Strs("errors.#.field"), c.path)
			assert.Contains(t, beyond.Str("errors.0.message"), fmt.Sprint(c.limit), "%s %s: the error states the limit", c.path, c.field)
			// Made-up ids and tokens are refused, but for another reason.
			assert.Less(t, within.Status, 500)
			assert.NotRegexp(t, fmt.Sprintf(`\b%d\b`, c.limit), within.Str("detail"), "%s %s", c.path, c.field)
		}

		admin.Post("/users", harness.JSON{"email": strings.Repeat("a", 242) + "@example.com"}).Is(201)
		admin.Post("/users", harness.JSON{"email": strings.Repeat("a", 243) + "@example.com"}).Fails(400, "INVALID_PARAMS", "email")
		for query, limit := range map[string]int{"page": 1_000_000, "page_size": 200} {
			admin.Get(fmt.Sprintf("/users?%s=%d", query, limit)).Is(200)
			admin.Get(fmt.Sprintf("/users?%s=%d", query, limit+1)).Fails(400, "INVALID_PARAMS", query)
		}
		admin.Get("/documents?q=" + strings.Repeat("a", 200)).Is(200)
		admin.Get("/documents?q="+strings.Repeat("a", 201)).Fails(400, "INVALID_PARAMS", "q")
		admin.Get("/audit/report?from=2020-01-01T00:00:00Z&to=2021-01-02T00:00:01Z").Fails(400, "INVALID_PARAMS", "from")
		s.As(strings.Repeat("a", 4001)).Get("/me").Fails(401, "INVALID_TOKEN")
	})
}

// No body is sent, so a reply shows that none of it was waited for.
func TestALargeRequestIsRefusedBeforeItIsRead(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start()
	token := s.Admin().Token
	status := func(path, headers string) int {
		connection := dial(t, strings.TrimPrefix(s.URL, "http://"))
		_, err := fmt.Fprintf(connection, "POST %s HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer %s\r\nContent-Type: application/json\r\nExpect: 100-continue\r\n%s\r\n\r\n", path, token, headers)
		require.NoError(t, err)
		var code int
		_, err = fmt.Fscanf(connection, "HTTP/1.1 %d", &code)
		require.NoError(t, err)
		require.NoError(t, connection.Close())
		return code
	}
	for path, limit := range map[string]int{
		"/api/v1/auth/login": 64 << 10, "/api/v1/auth/verify": 64 << 10, "/api/v1/ai/chat": 128 << 10, "/access/v1/evaluations": 1 << 20,
		"/api/v1/categories/reorder": 1 << 20, "/api/v1/documents": 13 << 20, "/api/v1/users/import": 32 << 20,
	} {
		assert.Equal(t, http.StatusContinue, status(path, fmt.Sprint("Content-Length: ", limit)), path)
		assert.Equal(t, http.StatusRequestEntityTooLarge, status(path, fmt.Sprint("Content-Length: ", limit+1)), path)
	}
	assert.Equal(t, http.StatusRequestHeaderFieldsTooLarge, status("/api/v1/auth/login", "Cookie: "+strings.Repeat("a", 37<<10)))

	for path, limit := range map[string]int{"/auth/login": 64 << 10, "/auth/verify": 64 << 10} {
		s.Post(path, "{}"+strings.Repeat(" ", limit-2)).Fails(400, "INVALID_PARAMS")
	}
}
