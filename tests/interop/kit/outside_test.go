//go:build interop

package kit_test

import (
	"net"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func read(t *testing.T, path string) string {
	content, err := os.ReadFile(filepath.Join(harness.Root(), path))
	require.NoError(t, err)
	return string(content)
}

// block is a piece of code in the SDK's manual, counting those in its language from 1.
func block(t *testing.T, language string, number int) string {
	parts := strings.Split(read(t, "docs/guides/sdk.md"), "```"+language+"\n")
	require.Greater(t, len(parts), number)
	code, _, _ := strings.Cut(parts[number], "```")
	return code
}

func freeAddress(t *testing.T) string {
	listener := harness.Listen(t)
	require.NoError(t, listener.Close())
	return listener.Addr().String()
}

// start runs a server until the test ends, and returns its output.
func start(t *testing.T, command *exec.Cmd, address string) *harness.Buffer {
	output := &harness.Buffer{}
	command.Stdout, command.Stderr = output, output
	require.NoError(t, command.Start())
	t.Cleanup(func() {
		_ = command.Process.Signal(syscall.SIGTERM)
		_ = command.Wait()
	})
	harness.Eventually(t, command.Path+" listens", func() bool {
		connection, err := net.Dial("tcp", address)
		return err == nil && connection.Close() == nil
	})
	return output
}

func TestTheManualsWalkThrough(t *testing.T) {
	t.Parallel()
	dir, address, s := t.TempDir(), freeAddress(t), harness.Embedded(t).Start()
	local := strings.NewReplacer(
		"localhost:9000", address, "localhost:8080", strings.TrimPrefix(s.URL, "http://"), "PRINTED_PASSWORD", harness.AdminPassword, "/path/to/authcenter", `"$ROOT"`)
	_, err := shell(dir, "go mod init example.com/reports\n"+local.Replace(block(t, "sh", 1)))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(local.Replace(block(t, "go", 1))), 0o600))
	// The trap stops the service if a step fails.
	output, err := shell(dir, "trap 'kill $! 2>/dev/null || true' EXIT\n"+local.Replace(block(t, "sh", 3)))
	require.NoError(t, err)
	assert.Regexp(t, `(?s)"roles":\["Admin"\].*"code":"TOKEN_REVOKED"`, output)
}

// The manual's program, in a module of its own, reaches the server through the example nginx.
func TestALogoutReachesANewModule(t *testing.T) {
	t.Parallel()
	dir, address, proxy := t.TempDir(), freeAddress(t), freeAddress(t)
	program := strings.Replace(block(t, "go", 1), "localhost:9000", address, 1)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(program), 0o600))
	install := strings.Replace(block(t, "sh", 1), "/path/to/authcenter", `"$ROOT"`, 1)
	packages, err := shell(dir, "go mod init example.com/reports\n"+install+"go build -o reports .; go list -deps .")
	require.NoError(t, err)
	for name := range strings.Lines(packages) {
		assert.NotRegexp(t, `^authcenter/(?:[^s]|s[^d])|huma|viper|logrus|sqlite|grpc|mongo-driver/v2/mongo`, name)
	}

	public := "http://" + proxy + "/auth"
	s := harness.Embedded(t).Start(harness.Settings{"server.public_url": public, "server.trusted_proxies": "127.0.0.1"})
	settings := strings.NewReplacer("127.0.0.1:8090", proxy, "127.0.0.1:8080", strings.Replace(s.URL, "http://localhost", "127.0.0.1", 1))
	require.NoError(t, os.WriteFile(filepath.Join(dir, "nginx.conf"), []byte(settings.Replace(read(t, "examples/nginx/sub-path.conf"))), 0o600))
	start(t, exec.Command("nginx", "-p", dir, "-c", filepath.Join(dir, "nginx.conf")), proxy)

	admin := s.Admin()
	app := admin.Post("/applications", harness.JSON{"name": "Reports", "grant_types": []string{"client_credentials"}}).Is(201)
	service := exec.Command(filepath.Join(dir, "reports"))
	service.Env = []string{"AUTH_SERVER_URL=" + public, "AUTH_CLIENT_ID=" + app.Str("client_id"), "AUTH_CLIENT_SECRET=" + app.Str("client_secret")}
	start(t, service, address)
	reports := harness.NewClient(t, "http://"+address)
	reports.Get("//reports").Fails(401, "INVALID_TOKEN")

	// Until the feed is up the service asks instead, which shows in the server's log.
	harness.Eventually(t, "a logout arrives by the feed alone", func() bool {
		li := s.Admin()
		asked := func() int {
			s.App.Log.Info("flushing the access log")
			return strings.Count(s.Log.String(), "/auth/verify")
		}
		before := asked()
		assert.Equal(t, li.ID, reports.As(li.Token).Get("//reports").Is(200).Str("user"))
		li.Post("/auth/logout", nil).Is(204)
		harness.Eventually(t, "the token is refused", func() bool { return reports.As(li.Token).Get("//reports").Status != http.StatusOK })
		reports.As(li.Token).Get("//reports").Fails(401, "TOKEN_REVOKED")
		return asked() == before
	})
}
