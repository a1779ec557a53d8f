package api_test

import (
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"authcenter/tests/apidoc"
	"authcenter/tests/harness"
)

const ignored = "AuthCenter-Ignored-Parameters"

func documentOf(s *harness.Server) apidoc.Document {
	return apidoc.Parse(s.Get("//openapi.json").Is(200).Body)
}

func TestUsersAreFoundByAnExactName(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		id := admin.Post("/users", JSON{"username": "P7", "email": "p7@example.com", "phone": "+8613800000007"}).Is(201).Str("id")
		admin.Post("/users", JSON{"username": "p77", "email": "pp7@example.com"}).Is(201)
		s.NewTenant("acme").Post("/users", JSON{"username": "theirs"}).Is(201)
		for _, query := range []string{
			"email=p7@example.com", "email=P7%40Example.com", "username=p7", "username=" + url.QueryEscape("Ｐ７"), "phone=%2B8613800000007", "phone=138+0000+0007",
			"username=p7&email=p7@example.com&status=active&q=p7&role_id=" + admin.RoleID("User"),
		} {
			found := admin.Get("/users?" + query).Is(200)
			assert.Equal(t, []string{id}, found.Strs("items.#.id"), query)
			assert.Equal(t, 1, found.Int("total"), query)
			assert.Empty(t, found.Header.Get(ignored))
		}
		for _, query := range []string{
			"email=7@example.com", "email=p7", "email=+", "username=p", "username=+", "username=theirs", "phone=none", "username=p77&email=p7@example.com",
			"username=p7&status=locked", "username=p7&q=other", "username=p7&role_id=" + admin.RoleID("Admin"),
		} {
			assert.JSONEq(t, `{"items":[],"total":0,"page":1,"page_size":20}`, admin.Get("/users?"+query).Is(200).Body, query)
		}
		assert.Zero(t, admin.Get("/users?email=a;b@example.com").Is(200).Int("total"), "a semicolon is text")
		// None of these may pass for "no filter", whose first match is the admin.
		for _, query := range []string{"email=", "email", "email=%zz"} {
			admin.Get("/users?"+query).Fails(400, "INVALID_PARAMS", "email")
		}
	})
}

func TestEveryRouteNamesTheParametersThatItIgnores(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start()
	admin := s.Admin()
	for _, operation := range documentOf(s).Operations() {
		if operation.Method != "GET" {
			continue
		}
		query := url.Values{"emial": {"x"}}
		for _, name := range operation.Get(`parameters.#(in=="query")#.name`).Array() {
			query.Set(name.Str, "")
		}
		assert.Equal(t, "emial", admin.Get("/"+operation.Path+"?"+query.Encode()).Header.Get(ignored), operation.ID)
	}
	assert.Empty(t, admin.Get("/users?page=1").Header.Get(ignored))
	assert.Equal(t, "dry_run", admin.Post("/tags?dry_run=true", JSON{"name": "made"}).Is(201).Header.Get(ignored))
	assert.Equal(t, "Page, a%0D%0Ab, %E5%90%8D", admin.Get("/users?Page=2&a%0d%0ab=1&Page=3&%E5%90%8D").Is(200).Header.Get(ignored))
	many := admin.Get("/users?" + strings.Repeat("x", 500) + "&a&b&c&d&e&f&g&h&i&j&k").Is(200).Header.Get(ignored)
	assert.Equal(t, strings.Repeat("x", 64)+", a, b, c, d, e, f, g, h, i", many)
}

func TestEveryListDocumentsTheOrdersThatItTakes(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start()
	objects := &apidoc.Objects{Server: s, Admin: s.Admin()}
	for _, operation := range documentOf(s).Operations() {
		if !operation.Parameter("sort").Exists() {
			continue
		}
		values, known := objects.Fill(operation, objects.Admin)
		if !known {
			continue
		}
		list, orders := operation.With(values)+"?sort=", operation.Parameter("sort").Get("schema.x-extensible-enum").Array()
		refusal := objects.Admin.Get(list + "colour").Is(400).Str(`errors.#(field=="sort").message`)
		require.NotEmpty(t, refusal, operation.ID)
		var ascending []string
		for _, order := range orders {
			objects.Admin.Get(list + order.Str).Is(200)
			if order.Str[0] != '-' {
				ascending = append(ascending, order.Str)
			}
		}
		if strings.HasPrefix(refusal, "must be one of") {
			assert.Equal(t, "must be one of "+strings.Join(ascending, ", ")+", with a leading - for descending order", refusal, "%s needs Op.Sorts", operation.ID)
		}
	}
}

// The rules that tests/interop/clients shows to matter, checked without the generators.
func TestNoSchemaMisleadsAGenerator(t *testing.T) {
	t.Parallel()
	document := documentOf(harness.Embedded(t).Start())
	assert.NotContains(t, document.Raw, "patternDescription")
	var walk func(schema gjson.Result, seen map[string]bool, check func(gjson.Result))
	walk = func(schema gjson.Result, seen map[string]bool, check func(gjson.Result)) {
		if schema = document.Resolve(schema); !schema.IsObject() || seen[schema.Raw] {
			return
		}
		seen[schema.Raw] = true
		check(schema)
		for _, part := range append(schema.Get("properties.@values").Array(), schema.Get("items"), schema.Get("additionalProperties")) {
			walk(part, seen, check)
		}
	}
	requests, replies := map[string]bool{}, map[string]bool{}
	for _, operation := range document.Operations() {
		walk(document.Body(operation), requests, func(schema gjson.Result) {
			for name, field := range schema.Get("properties").ForEach {
				if kind := field.Get("type").Str; !schema.Get("required.#(=="+name.Raw+")").Exists() && (kind == "array" || kind == "object" || field.Get("nullable").Bool()) {
					assert.Equal(t, "[true,true]", field.Get("[nullable,x-omitempty]").Raw, "%s %s", operation.ID, name)
				}
			}
		})
		for _, schema := range operation.Get("responses.@values.#.content.@values.#.schema|@flatten").Array() {
			walk(schema, replies, func(schema gjson.Result) {
				assert.False(t, schema.Get("enum").Exists(), "%s %s", operation.ID, schema)
				assert.True(t, schema.Get("type").Str != "object" || schema.Get("additionalProperties").IsObject() || schema.Get("additionalProperties").Bool(), schema.Raw)
			})
		}
	}
	assert.Greater(t, min(len(requests), len(replies)), 50)
	assert.Contains(t, document.Get("components.schemas.Problem.properties.code.x-extensible-enum").Value(), "TOKEN_EXPIRED")
}
