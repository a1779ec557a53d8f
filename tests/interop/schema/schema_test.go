//go:build interop

// Package schema_test sends the API what schemathesis makes of its OpenAPI document.
package schema_test

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

var install = sync.OnceValue(func() error {
	command := exec.Command("sh", "-ec", `.tools/schemathesis/bin/pip --version || python3 -m venv --clear .tools/schemathesis
		.tools/schemathesis/bin/pip install -q -r tests/interop/schema/testdata/requirements.txt`)
	command.Dir = harness.Root()
	if output, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	return nil
})

// documentFor writes the server's document, less the one field whose value the server would call.
func documentFor(t *testing.T, s *harness.Server) string {
	var document map[string]any
	require.NoError(t, json.Unmarshal([]byte(s.Get("//openapi.json").Is(200).Body), &document))
	schemas := document["components"].(map[string]any)["schemas"].(map[string]any)
	for _, name := range []string{"CreateApplicationRequest", "UpdateApplicationRequest"} {
		delete(schemas[name].(map[string]any)["properties"].(map[string]any), calledField)
	}
	// Replies are open for the sake of later releases. This one must keep to the values that it lists.
	encoded, err := json.Marshal(document)
	encoded = bytes.ReplaceAll(encoded, []byte(`"x-extensible-enum":`), []byte(`"enum":`))
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "openapi.json")
	require.NoError(t, os.WriteFile(path, encoded, 0o600))
	return path
}

// SCHEMA_SEED, SCHEMA_EXAMPLES and SCHEMA_PHASES make it a wider search.
func TestNoRequestGetsA500OrAReplyOutsideTheSchema(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		require.NoError(t, install())
		vendors := doubles.NewVendors(t)
		doubles.UseProviders(store, vendors.Provider(provider))
		s := store.Start(harness.Settings{"security.max_login_attempts": "1000", "jwt.access_token_expire": "1h", "mfa.required_roles": needsFactor})
		gate := newGate(t, s, vendors)
		front := httptest.NewServer(gate)
		defer front.Close()

		run := exec.CommandContext(t.Context(), filepath.Join(harness.Root(), ".tools/schemathesis/bin/schemathesis"), "run", documentFor(t, s),
			"--url", front.URL, "--max-redirects", "0", "--header", "Authorization: "+standIn,
			"--checks", "not_a_server_error,status_code_conformance,content_type_conformance,response_headers_conformance,response_schema_conformance",
			"--seed", cmp.Or(os.Getenv("SCHEMA_SEED"), "1"), "--max-examples", cmp.Or(os.Getenv("SCHEMA_EXAMPLES"), "10"),
			"--phases", cmp.Or(os.Getenv("SCHEMA_PHASES"), "examples,fuzzing"), "--mode", "all",
			"--generation-database", "none", "--no-shrink", "--warnings", "off", "--suppress-health-check", "all", "--request-timeout", "60", "--no-color")
		// No proxy settings, so that every request goes to the address above.
		run.Dir, run.Env = t.TempDir(), []string{"LC_ALL=C.UTF-8", "PYTHONHASHSEED=0", "NO_PROXY=*", "COLUMNS=160"}
		output, err := run.CombinedOutput()
		t.Logf("%s\nstatuses: %v", output, gate.statuses)
		assert.NoError(t, err)

		assert.Greater(t, len(slices.DeleteFunc(slices.Collect(maps.Keys(gate.statuses)), func(id string) bool { return !gate.succeeded(id) })), 100, "operations that succeeded")
		assert.Empty(t, gate.unreached(), "these need an entry in genuineBodies")
		assert.Empty(t, s.Admin().Get("/applications?page_size=200").Is(200).Strs(`items.#(`+calledField+`!="")#.id`))
	})
}
