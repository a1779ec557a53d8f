package api_test

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func TestSwaggerUIIsEnoughToGoBy(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start()
	document := s.Get("//openapi.json").Is(200)
	for path, operations := range document.At("paths").ForEach {
		for _, operation := range operations.ForEach {
			// Swagger UI sends an example as if it had been typed.
			for _, parameter := range operation.Get("parameters").Array() {
				assert.True(t, parameter.Get("required").Bool() || parameter.Get("[example,schema.example]").Raw == "[]", "%s: %s", path, parameter)
			}
			failure := operation.Get(`responses.[default,4XX].0.content.*.example`)
			assert.NotEmpty(t, failure.Get("[code,error].0").Str, path)
			assert.False(t, failure.Get("allowed").Bool(), path)
		}
	}

	source, err := os.ReadFile(filepath.Join(harness.Root(), "models", "error.go"))
	require.NoError(t, err)
	manual, err := os.ReadFile(filepath.Join(harness.Root(), "docs/reference/api.md"))
	require.NoError(t, err)
	codes := regexp.MustCompile(` Code = "(\w+)"`).FindAllStringSubmatch(string(source), -1)
	require.NotEmpty(t, codes)
	for _, code := range codes {
		assert.Contains(t, document.Str("info.description"), "`"+code[1]+"`")
		assert.Contains(t, string(manual), "`"+code[1]+"`")
	}
}

func TestValidationSaysWhatAFieldMustBe(t *testing.T) {
	t.Parallel()
	admin := harness.Embedded(t).Start().Admin()
	reply := admin.Post("/roles", harness.JSON{"name": 1, "level": 1001, "status": "on", "parent_ids": []string{"Editor"}, "colour": "red"}).Fails(400, "INVALID_PARAMS")
	for field, message := range map[string]string{
		"name": "must be a string", "level": "must be at most 1000", "status": "must be one of active, inactive",
		"parent_ids[0]": "must be an id of 24 hex digits", "colour": "is not a field of this request",
	} {
		assert.Equal(t, message, reply.Str(`errors.#(field=="`+field+`").message`), reply.Body)
	}
	assert.Equal(t, "page: must be at least 1", admin.Get("/users?page=0").Is(400).Str("detail"))
}
