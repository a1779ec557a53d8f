//go:build interop

package clients_test

import (
	"cmp"
	"net/http"
	"path"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/tidwall/gjson"

	"authcenter/tests/harness"
)

// shownAs has the request's fields that a reply calls otherwise.
var shownAs = map[string]string{"category_id": "category", "tag_ids": "tags"}

// fixedValues are for fields that have rules which their schema does not show.
var fixedValues = JSON{
	"color": "#aa0000", "condition": "true", "expires_at": "2098-01-01T00:00:00Z", "limits": JSON{"users": 9},
	"access_token_seconds": 600, "access_token_algorithm": "RS256",
}

// changesOneField sets each field of each PUT alone. Nothing else may be sent, and nothing else that could be set may change.
func (tr *trial) changesOneField(t *testing.T) {
	for _, operation := range tr.document.Operations() {
		if operation.Method != http.MethodPut {
			continue
		}
		caller := tr.Admin
		if path.Base(operation.Path) == "me" {
			caller = tr.Server.Login(tr.Admin.Post("/users", tr.Body("users")).Is(201).Str("username"), harness.Password)
		}
		tr.token = caller.Token
		fields := tr.document.Body(operation).Get("properties")
		if !fields.Exists() {
			parameters, _ := tr.Fill(operation, caller)
			tr.must(operation.ID, parameters, nil)
			continue
		}
		changes := 0
		for field, schema := range fields.ForEach {
			parameters, _ := tr.Fill(operation, caller)
			before := read(caller, operation.With(parameters))
			body := JSON{field.Str: tr.another(field.Str, schema, before.Get(field.Str))}
			result := tr.call(operation.ID, parameters, body)
			assert.JSONEq(t, encode(t, body), *tr.sent.Load(), operation.ID)
			// A value that is made from the schema alone can break a rule between fields.
			if refusal := result.Get("error"); refusal.Exists() {
				t.Logf("%s refuses %v: %s", operation.ID, body, refusal.Get("detail"))
			}
			after := read(caller, operation.With(parameters))
			for other := range fields.ForEach {
				name := cmp.Or(shownAs[other.Str], other.Str)
				if other.Str != field.Str && name != "version" {
					assert.Equal(t, before.Get(name).Raw, after.Get(name).Raw, "%s with %v changed %s", operation.ID, body, name)
				} else if other.Str == field.Str && before.Get(name).Raw != after.Get(name).Raw {
					changes++
				}
			}
		}
		assert.Positive(t, changes, "%s changed nothing", operation.ID)
	}
}

// read gets an object without the client: by its own path, or else from its list.
func read(caller *harness.Person, address string) gjson.Result {
	if reply := caller.Get(address); reply.Status == http.StatusOK {
		return reply.At("@this")
	}
	return caller.Get("/" + path.Dir(address)).Is(http.StatusOK).At(`items.#(id=="` + path.Base(address) + `")`)
}

// another is a value for a field that is not the one it has.
func (tr *trial) another(field string, schema, now gjson.Result) any {
	name := tr.Name()
	switch field {
	case "parent_id", "category_id":
		return tr.New("categories")
	case "tag_ids":
		return []string{tr.New("tags")}
	case "role_ids", "parent_ids", "allowed_role_ids":
		return []string{tr.New("roles")}
	case "email", "phone", "password":
		return tr.Body("users")[field]
	case "profile":
		return JSON{"name": name}
	case "home_url", "backchannel_logout_uri":
		return tr.Server.URL + "/" + name
	case "redirect_uris", "post_logout_redirect_uris":
		return []string{tr.Server.URL + "/" + name}
	case "access_token_seconds":
		return 600
	case "access_token_algorithm":
		return "RS256"
	case "version":
		return now.Int()
	}
	if fixed, known := fixedValues[field]; known {
		return fixed
	}
	schema = tr.document.Resolve(schema)
	for _, value := range schema.Get("enum").Array() {
		if value.Raw != now.Raw {
			return value.Value()
		}
	}
	switch schema.Get("type").Str {
	case "boolean":
		return !now.Bool()
	case "integer":
		return max(schema.Get("minimum").Int(), 5)
	case "array":
		return []any{}
	case "object":
		return JSON{}
	}
	return name
}
