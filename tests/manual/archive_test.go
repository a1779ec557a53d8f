package manual_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func packed(t *testing.T, root string) []string {
	listed, err := exec.Command("bash", filepath.Join(root, "scripts/dist-files.sh")).Output()
	require.NoError(t, err)
	return strings.Fields(string(listed))
}

func TestAnArchiveHasWhatItsManualLinksTo(t *testing.T) {
	files := packed(t, harness.Root())
	each(t, `\]\(([^):#\s]+)[)#]`, func(page string, groups []string) {
		target := filepath.Join(filepath.Dir(page), groups[0])
		// An archive has none of the program's source.
		if page == "CONTRIBUTING.md" || filepath.Ext(target) == ".go" && !strings.HasPrefix(target, "examples/") {
			return
		}
		assert.True(t, slices.ContainsFunc(files, func(file string) bool { return file == target || strings.HasPrefix(file, target+"/") }), "%s links to %s", page, target)
	})
}

func TestAnArchiveHasNoSecretOfTheCheckout(t *testing.T) {
	root := t.TempDir()
	for _, name := range []string{
		"scripts/dist-files.sh", "docs/a.md", "proto/authcenter/a.proto", "deploy/compose/.env", "deploy/compose/secrets/key.json",
		"deploy/kubernetes/jwt_secret", "deploy/kubernetes/tls.key", "examples/data/outbox/mail.json", "examples/device/node_modules/a.js",
	} {
		require.NoError(t, os.MkdirAll(filepath.Join(root, filepath.Dir(name)), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(root, name), []byte(read(t, "scripts/dist-files.sh")), 0o600))
	}
	assert.Equal(t, []string{"README.md", "README.zh-CN.md", "CONTRIBUTING.md", "config.yaml", "docker-compose.yml", "docs/a.md", "proto/authcenter/a.proto"}, packed(t, root))
}
