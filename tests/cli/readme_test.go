package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// Each "# prints X" in the README's tour is checked against what its line prints.
func TestTheReadmeTour(t *testing.T) {
	readme, err := os.ReadFile(filepath.Join(harness.Root(), "README.md"))
	require.NoError(t, err)
	tour := regexp.MustCompile("(?s)```sh\n(API=.*?)```").FindSubmatch(readme)
	require.NotNil(t, tour)
	var promised []string
	for _, match := range regexp.MustCompile(`# prints (\d+)`).FindAllSubmatch(tour[1], -1) {
		promised = append(promised, string(match[1]))
	}
	require.NotEmpty(t, promised)

	harness.Each(t, func(t *testing.T, s *harness.Server) {
		script := strings.NewReplacer("http://localhost:8080", s.URL, "PRINTED_PASSWORD", harness.AdminPassword).Replace(string(tour[1]))
		output, err := exec.Command("sh", "-ec", script).CombinedOutput()
		require.NoError(t, err, "%s", output)
		assert.Equal(t, promised, strings.Fields(string(output)))
	})
}
