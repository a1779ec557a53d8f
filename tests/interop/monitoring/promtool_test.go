//go:build interop

package monitoring_test

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"authcenter/tests/harness"
)

func promtool(t *testing.T, input string, args ...string) {
	command := exec.Command("promtool", args...)
	command.Stdin = strings.NewReader(input)
	output, err := command.CombinedOutput()
	require.NoError(t, err, string(output))
}

func TestAlertRulesAreValidAndFire(t *testing.T) {
	promtool(t, "", "check", "rules", "../../../deploy/monitoring/alerts.yml")
	promtool(t, "", "test", "rules", "testdata/alerts_test.yml")
}

func TestDashboardQueriesParse(t *testing.T) {
	dashboard, err := os.ReadFile("../../../deploy/monitoring/dashboard.json")
	require.NoError(t, err)
	var rules []harness.JSON
	for _, query := range gjson.GetBytes(dashboard, "panels.#.targets.#.expr|@flatten").Array() {
		rules = append(rules, harness.JSON{"record": "panel", "expr": strings.ReplaceAll(query.Str, "$__rate_interval", "5m"), "labels": harness.JSON{"query": query.Str}})
	}
	require.NotEmpty(t, rules)
	encoded, err := json.Marshal(harness.JSON{"groups": []harness.JSON{{"name": "dashboard", "rules": rules}}})
	require.NoError(t, err)
	path := filepath.Join(t.TempDir(), "rules.yml")
	require.NoError(t, os.WriteFile(path, encoded, 0o600))
	promtool(t, "", "check", "rules", path)
}

func TestMetricsPassTheLinter(t *testing.T) {
	const token = "a-metrics-token-for-tests"
	s := harness.Embedded(t).Start(harness.Settings{"metrics.token": token})
	s.Admin()
	promtool(t, s.As(token).Get("//metrics").Is(200).Body, "check", "metrics")
}
