package manual_test

import (
	"os/exec"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// A walk-through starts a server in its first block. Its session is all the blocks from the one that sets API.
func TestAWalkThroughPrintsWhatItsCommentsPromise(t *testing.T) {
	for _, page := range []string{"docs/getting-started/quick-start.md", "docs/getting-started/quick-start.zh-CN.md", "README.zh-CN.md"} {
		t.Run(page, func(t *testing.T) {
			var script string
			blocks(t, "sh", func(in, text string) {
				if in == page {
					script += text
				}
			})
			start := regexp.MustCompile(`^(?:AUTHCENTER_LOCALE=(\S+) )?go run \./cmd/authcenter serve(.*)`).FindStringSubmatch(script)
			require.NotNil(t, start)
			server := harness.Embedded(t).Serve(harness.Settings{"locale": start[1]}, strings.Fields(start[2])...)

			session := regexp.MustCompile(`(?ms)^API=.*`).FindString(script)
			var promised []string
			for _, match := range regexp.MustCompile(`# (?:prints|输出) (\d+)`).FindAllStringSubmatch(session, -1) {
				promised = append(promised, match[1])
			}
			require.NotEmpty(t, promised)

			session = strings.NewReplacer("http://localhost:8080", server.Base, "PRINTED_PASSWORD", harness.AdminPassword).Replace(session)
			if demo := regexp.MustCompile(`password for all: (\S+)`).FindStringSubmatch(server.Stdout.String()); demo != nil {
				session = strings.ReplaceAll(session, "DEMO_PASSWORD", demo[1])
			}
			output, err := exec.Command("sh", "-ec", session).CombinedOutput()
			require.NoError(t, err, "%s", output)
			assert.Equal(t, promised, strings.Fields(string(output)))
		})
	}
}
