//go:build interop

// Package deploy_test runs the deployment files with Compose, kubectl, Traefik, nginx, mongosh, mongod and systemd-analyze, on loopback.
package deploy_test

import (
	"crypto/tls"
	"crypto/x509"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.mongodb.org/mongo-driver/v2/bson"

	"authcenter/tests/harness"
	"authcenter/tests/mongotest"
)

func read(t *testing.T, path ...string) string {
	content, err := os.ReadFile(filepath.Join(path...))
	require.NoError(t, err)
	return string(content)
}

// copied puts a file of deploy/ into a folder, with each old text, which must be there, replaced by a new one.
func copied(t *testing.T, path, folder string, oldNew ...string) string {
	content := read(t, harness.Root(), "deploy", path)
	for i := 0; i < len(oldNew); i += 2 {
		require.Contains(t, content, oldNew[i])
	}
	path = filepath.Join(folder, filepath.Base(path))
	require.NoError(t, os.WriteFile(path, []byte(strings.NewReplacer(oldNew...).Replace(content)), 0o600))
	return path
}

func run(t *testing.T, command *exec.Cmd) string {
	output, err := command.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

func freePort(t *testing.T) string {
	listener := harness.Listen(t)
	require.NoError(t, listener.Close())
	return harness.Port(listener)
}

// formReplicaSet does what the service mongo-setup does, twice, and returns the members' addresses.
func formReplicaSet(t *testing.T, secrets string) string {
	key := filepath.Join(t.TempDir(), "key")
	require.NoError(t, os.WriteFile(key, []byte(read(t, secrets, "mongo_key")), 0o400))
	var first *mongotest.Member
	var addresses []string
	for range 3 {
		first = mongotest.StartMember(t, "--keyFile", key)
		addresses = append([]string{first.Address}, addresses...)
	}
	members, home := strings.Join(addresses, ","), t.TempDir()
	// With a stored choice against it, the shell sends no usage data and looks for no updates.
	require.NoError(t, os.MkdirAll(filepath.Join(home, ".mongodb", "mongosh"), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(home, ".mongodb", "mongosh", "config"), []byte(`{"enableTelemetry":false,"updateURL":"","snippetIndexSourceURLs":""}`), 0o600))
	for range 2 {
		shell := exec.Command(filepath.Join(harness.Root(), "tests/interop/node_modules/.bin/mongosh"),
			"--quiet", "mongodb://"+first.Address+"/?directConnection=true", "--file", filepath.Join(harness.Root(), "deploy/compose/replica-set.js"))
		shell.Env = []string{
			"PATH=" + os.Getenv("PATH"), "HOME=" + home, "MONGOSH_FORCE_DISABLE_TELEMETRY_FOR_TESTING=1",
			"REPLICA_SET=" + mongotest.SetName, "MEMBERS=" + members, "SECRETS=" + secrets,
		}
		require.Contains(t, run(t, shell), "The replica set is ready.")
	}
	assert.ErrorContains(t, first.Client.Database("auth_center").Collection("users").FindOne(t.Context(), bson.M{}).Err(), "Unauthorized")
	return members
}

func TestTheComposeStackRunsWithoutItsContainers(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	secrets, script := filepath.Join(folder, "secrets"), copied(t, "compose/make-secrets.sh", folder)
	run(t, exec.Command("bash", script, "localhost"))
	secret := read(t, secrets, "jwt_secret")
	run(t, exec.Command("bash", script, "localhost"))
	require.Equal(t, secret, read(t, secrets, "jwt_secret"))

	uri := strings.NewReplacer("mongo-1,mongo-2,mongo-3", formReplicaSet(t, secrets), "rs0", mongotest.SetName).Replace(read(t, secrets, "mongodb_uri"))
	port := freePort(t)
	store := &harness.Store{T: t, Base: harness.Settings{
		"server.mode": "production", "server.public_url": "https://localhost:" + port, "server.trusted_proxies": "127.0.0.1", "data_dir": t.TempDir(),
		"mongodb.uri": strings.TrimSpace(uri), "jwt.secret_file": filepath.Join(secrets, "jwt_secret"), "admin.password_file": filepath.Join(secrets, "admin_password"),
	}}
	instances := []*harness.Process{store.Serve(nil), store.Serve(nil)}
	address := func(i int) string { return strings.Replace(instances[i].Base, "http://localhost", "127.0.0.1", 1) }
	conf := copied(t, "compose/nginx.conf", folder, "172.30.0.11:8080", address(0), "172.30.0.12:8080", address(1), "/run/secrets", secrets, "/tmp/", folder+"/",
		"listen [::]:80;", "", "listen [::]:443 ssl;", "", "listen 80", "listen 127.0.0.1:"+freePort(t), "listen 443", "listen 127.0.0.1:"+port, "worker_processes auto", "daemon off; master_process off")
	run(t, exec.Command("nginx", "-t", "-e", "stderr", "-c", conf))
	proxy := exec.Command("nginx", "-e", "stderr", "-c", conf)
	require.NoError(t, proxy.Start())
	t.Cleanup(func() {
		assert.NoError(t, proxy.Process.Signal(syscall.SIGTERM))
		assert.NoError(t, proxy.Wait())
	})

	client, trusted := harness.NewClient(t, "https://localhost:"+port), x509.NewCertPool()
	require.True(t, trusted.AppendCertsFromPEM([]byte(read(t, secrets, "tls_cert"))))
	client.HTTP.Transport = &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trusted, MinVersion: tls.VersionTLS12}}
	harness.Eventually(t, "nginx answers", func() bool {
		reply, err := client.HTTP.Get(client.Base + "/ready")
		return err == nil && reply.Body.Close() == nil
	})
	admin := client.With("X-Forwarded-For", "203.0.113.9").Login("admin", strings.TrimSpace(read(t, secrets, "admin_password")))
	assert.Equal(t, "127.0.0.1", admin.Get("/me/sessions").Is(http.StatusOK).Str("items.0.device_info.ip"))
	large := "username\nlilei" + strings.Repeat("\n", 2<<20)
	assert.Equal(t, 1, admin.With("Content-Type", "application/octet-stream").Post("/users/import", large).Is(http.StatusOK).Int("created"))
	backedUp, err := store.Run(nil, "backup", filepath.Join(folder, "backup"))
	require.NoError(t, err, backedUp)
	assert.Contains(t, backedUp, "consistency: snapshot")
	for _, instance := range instances {
		harness.Eventually(t, "each instance has served", func() bool {
			admin.Get("/me").Is(http.StatusOK)
			return strings.Contains(instance.Log.String(), "/api/v1/me")
		})
	}

	require.Error(t, instances[0].Signal(os.Kill))
	for range 6 {
		admin.Get("/me").Is(http.StatusOK)
		client.Verify(admin.Token, "user:MANAGE").Is(http.StatusOK)
	}
}

func TestSystemdAcceptsTheUnit(t *testing.T) {
	t.Parallel()
	unit := copied(t, "systemd/authcenter.service", t.TempDir(), "/usr/local/bin/authcenter", harness.Binary(t))
	require.NoError(t, os.Chmod(unit, 0o644)) //nolint:gosec // systemd warns of any other mode
	// An unknown key or a bad value is only a warning, with the status 0.
	assert.NotContains(t, run(t, exec.Command("systemd-analyze", "verify", unit)), "authcenter")
}

func TestMongoDBDemandingAUserIsExplained(t *testing.T) {
	t.Parallel()
	key := filepath.Join(t.TempDir(), "key")
	require.NoError(t, os.WriteFile(key, []byte("aMadeUpKey"), 0o400))
	output, err := harness.Embedded(t).Run(harness.Settings{"mongodb.uri": mongotest.StartMember(t, "--keyFile", key).URI()}, "serve")
	require.Error(t, err)
	assert.Contains(t, output, "MongoDB denies access to the database auth_center")
}
