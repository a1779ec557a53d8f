// Package cli_test runs the real program.
package cli_test

import (
	"bufio"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func printedPassword(t *testing.T, output string) string {
	t.Helper()
	match := regexp.MustCompile(`password: (\S+)`).FindStringSubmatch(output)
	require.NotNil(t, match, output)
	return match[1]
}

func TestFirstRunKillAndRestart(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		data := filepath.Join(t.TempDir(), "data")
		fresh := harness.Settings{"jwt.secret": "", "admin.password": "", "data_dir": data}
		first := store.Serve(fresh)
		assert.Contains(t, first.Stdout.String(), first.Base)
		password := printedPassword(t, first.Stdout.String())
		admin := first.Login("admin", password)
		leaver := admin.NewUser("leaver", "Editor")
		leaver.Post("/auth/logout", nil).Is(204)
		require.Error(t, first.Signal(os.Kill))

		second := store.Serve(fresh)
		assert.NotContains(t, second.Stdout.String(), "password")
		second.Verify(admin.Token, "user:MANAGE").Is(200)
		second.Verify(leaver.Token, "").Is(401)
		second.Verify(second.Login("leaver", harness.Password).Token, "knowledge:PUBLISH").Is(200)
		require.NoError(t, second.Signal(syscall.SIGTERM))
		assert.NotContains(t, first.Log.String()+second.Log.String(), password)

		for path, mode := range map[string]os.FileMode{data: 0o700, filepath.Join(data, "jwt_secret"): 0o600} {
			info, err := os.Stat(path)
			require.NoError(t, err)
			assert.Equal(t, mode, info.Mode().Perm())
		}
	})
}

func TestCommandsWorkWhileTheServerRuns(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		s := store.Start(harness.Settings{"security.max_login_attempts": "1"})
		run := func(args ...string) string {
			output, err := store.Run(nil, args...)
			require.NoError(t, err, output)
			return output
		}
		dies := func(token string) {
			harness.Eventually(t, "the token is dead", func() bool { return s.Verify(token, "").Status == 401 })
		}
		admin := s.Admin()
		s.Verify(admin.Token, "").Is(200)
		s.TryLogin("admin", "wrong").Is(401)
		password := printedPassword(t, run("admin", "reset-password"))
		dies(admin.Token)
		admin = s.Login("admin", password)
		assert.Equal(t, "command line", admin.Get("/audit?action=user.reset_password").Str("items.0.actor_name"))

		admin.NewUser("lilei")
		for typed, ok := range map[string]bool{"short\n": false, "\ufefffern ladder comet 17\r\n": true} {
			reset := store.Command(nil, "admin", "reset-password", "LiLei@example.com", "--password-stdin")
			reset.Stdin = strings.NewReader(typed)
			output, err := reset.CombinedOutput()
			assert.Equal(t, ok, err == nil, "%s", output)
		}
		s.Login("lilei", "fern ladder comet 17")
		assert.Contains(t, run("admin", "reset-mfa", "lilei", "--tenant", "default"), "Removed the second factors of lilei")

		kid := harness.TokenHeader(t, admin.Token).Get("kid").String()
		assert.Regexp(t, regexp.QuoteMeta(kid)+` +access +ES256 +signing`, run("keys", "list"))
		assert.Contains(t, run("keys", "rotate"), "signs from")
		harness.Eventually(t, "the new keys are published", func() bool { return s.Get("//.well-known/jwks.json").Int("keys.#") == 4 })
		s.Verify(admin.Token, "").Is(200)

		assert.NotContains(t, run("keys", "rotate", "--now"), kid)
		dies(admin.Token)
		assert.NotContains(t, s.Get("//.well-known/jwks.json").Body, kid)
		assert.Equal(t, 2, s.PersonOf(s.Refresh(admin.RefreshToken)).Get("/audit?action=keys.rotate").Is(200).Int("total"))
	})
}

func TestFailuresExitNonZeroAndSayWhy(t *testing.T) {
	t.Parallel()
	store, silent := harness.Embedded(t), harness.Listen(t)
	refused(store, "cannot reach MongoDB", harness.Settings{"mongodb.uri": "mongodb://" + silent.Addr().String(), "mongodb.timeout": "1s"}, "serve")
	refused(store, "server.public_url: production needs", harness.Settings{"server.mode": "production"}, "config", "check")
	refused(store, "missing.yaml", nil, "config", "check", "--config", "missing.yaml")
	refused(store, "unknown command", nil, "keys", "rotat")
	for _, args := range [][]string{{"version"}, {"config", "check"}} {
		output, err := store.Run(nil, args...)
		require.NoError(t, err, output)
	}
	assert.NoFileExists(t, filepath.Join(store.Base["data_dir"], "authcenter.db"), "none of that fell back to the embedded store")

	refused(store, "admin.password: is a common password", harness.Settings{"admin.password": "password1"}, "serve")
	refused(store, "address already in use", harness.Settings{"server.port": harness.Port(silent)}, "serve")
	refused(store, "jwt.secret is not the one", harness.Settings{"jwt.secret": "another"}, "serve")
	refused(store, `no user "nobody" in the tenant "default"`, nil, "admin", "reset-password", "nobody")
}

func TestShutdownLetsARequestFinish(t *testing.T) {
	t.Parallel()
	server := harness.Embedded(t).Serve(nil)
	connection, err := net.Dial("tcp", strings.TrimPrefix(server.Base, "http://"))
	require.NoError(t, err)
	defer func() { _ = connection.Close() }()
	body := `{"username":"admin","password":"` + harness.AdminPassword + `"}`
	_, err = fmt.Fprintf(connection, "POST /api/v1/auth/login HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n", len(body))
	require.NoError(t, err)
	replies := bufio.NewReader(connection)
	status := func() int {
		reply, err := http.ReadResponse(replies, nil)
		require.NoError(t, err)
		require.NoError(t, reply.Body.Close())
		return reply.StatusCode
	}
	require.Equal(t, http.StatusContinue, status())

	exited := make(chan error)
	go func() { exited <- server.Signal(syscall.SIGTERM) }()
	harness.Eventually(t, "shutdown has begun", func() bool { return strings.Contains(server.Log.String(), "shutting down") })
	_, err = fmt.Fprint(connection, body)
	require.NoError(t, err)
	assert.Equal(t, http.StatusOK, status())
	require.NoError(t, <-exited)
	assert.Contains(t, server.Log.String(), `"route":"/api/v1/auth/login"`)
}

func TestProductionOverItsOwnTLS(t *testing.T) {
	t.Parallel()
	// Borrowed for its certificate, and a client that trusts it.
	lender := httptest.NewTLSServer(http.NotFoundHandler())
	defer lender.Close()
	key, err := x509.MarshalPKCS8PrivateKey(lender.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	both := filepath.Join(t.TempDir(), "tls.pem")
	require.NoError(t, os.WriteFile(both, append(
		pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: lender.Certificate().Raw}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...), 0o600))

	store := harness.Embedded(t)
	settings := harness.Settings{
		"server.mode": "production", "server.public_url": "https://auth.example.com", "embedded.enabled": "true", "security.bcrypt_cost": "",
		"server.tls.cert_file": both, "server.tls.key_file": both,
	}
	server := store.Serve(settings)
	settings["server.port"] = strings.TrimPrefix(server.Base, "http://localhost:")
	client := harness.NewClient(t, "https://127.0.0.1:"+settings["server.port"])
	client.HTTP = lender.Client()
	assert.NotEmpty(t, client.Admin().Get("/me").Is(200).Header.Get("Strict-Transport-Security"))
	output, err := store.Run(settings, "ready")
	require.NoError(t, err, output)
}
