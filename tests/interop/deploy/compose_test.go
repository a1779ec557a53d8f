//go:build interop

package deploy_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"authcenter/tests/harness"
)

// printed is a command's standard output.
func printed(t *testing.T, command *exec.Cmd) string {
	var complaints strings.Builder
	command.Stderr = &complaints
	output, err := command.Output()
	require.NoError(t, err, complaints.String())
	return strings.TrimSpace(string(output))
}

func condaProgram(t *testing.T, name, version, program string) string {
	return printed(t, exec.Command(filepath.Join(harness.Root(), "scripts/conda-program.sh"), name, version, program))
}

func TestComposeAcceptsBothFiles(t *testing.T) {
	t.Parallel()
	compose := condaProgram(t, "docker-compose", "5.5.1", "docker-compose")
	resolved := func(file string, environ ...string) gjson.Result {
		// config talks to no engine.
		command := exec.Command(compose, "--env-file", os.DevNull, "--file", filepath.Join(harness.Root(), file), "config", "--format", "json")
		command.Env = append(environ, "HOME="+t.TempDir(), "PUBLIC_URL=https://auth.example.com", "MONGO_ROOT_PASSWORD=a", "MONGO_APP_PASSWORD=b", "JWT_SECRET=c")
		return gjson.Parse(printed(t, command))
	}
	for _, file := range []string{"docker-compose.yml", "deploy/compose/compose.yaml"} {
		services, chosen := resolved(file).Get("services").Map(), resolved(file, "MONGO_IMAGE=mongo:7.0").Get("services").Map()
		require.NotEmpty(t, services)
		for name, service := range services {
			assert.Len(t, service.Get("logging.options.[max-size,max-file]").Array(), 2, "%s rotates its log", name)
			if strings.HasPrefix(name, "mongo") {
				assert.Equal(t, []string{"mongo:8.0", "mongo:7.0"}, []string{service.Get("image").Str, chosen[name].Get("image").Str}, name)
			}
		}
	}

	stack, conf := resolved("deploy/compose/compose.yaml"), read(t, harness.Root(), "deploy/compose/nginx.conf")
	assert.True(t, stack.Get("networks.front.enable_ipv6").Bool())
	assert.Contains(t, conf, "listen [::]:443 ssl;")
	directive := func(name string) int64 {
		number, err := strconv.ParseInt(regexp.MustCompile(name + ` (\d+);`).FindStringSubmatch(conf)[1], 10, 64)
		require.NoError(t, err)
		return number
	}
	assert.Greater(t, directive("worker_rlimit_nofile"), 2*directive("worker_connections"))
	assert.Equal(t, directive("worker_rlimit_nofile"), stack.Get("services.nginx.ulimits.nofile").Int())
}
