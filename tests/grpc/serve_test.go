package grpc_test

import (
	"context"
	"crypto/x509"
	"encoding/pem"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	healthpb "google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/metadata"
	reflectionpb "google.golang.org/grpc/reflection/grpc_reflection_v1"
	"google.golang.org/grpc/status"

	"authcenter/config"
	"authcenter/sdk/authpb"
	"authcenter/tests/harness"
)

// certificate writes httptest's certificate for loopback into files, and returns the option that trusts it.
func certificate(t *testing.T) (certFile, keyFile string, trusting grpc.DialOption) {
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	pair, roots := donor.TLS.Certificates[0], x509.NewCertPool()
	roots.AddCert(donor.Certificate())
	certFile, keyFile = filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	require.NoError(t, os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]}), 0o600))
	require.NoError(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(pair.PrivateKey))}), 0o600))
	return certFile, keyFile, grpc.WithTransportCredentials(credentials.NewClientTLSFromCert(roots, ""))
}

func production(more ...string) harness.Settings {
	settings := harness.Settings{"server.mode": "production", "server.public_url": "https://auth.example.com", "embedded.enabled": "true", "security.bcrypt_cost": "12"}
	for i := 0; i+1 < len(more); i += 2 {
		settings[more[i]] = more[i+1]
	}
	return settings
}

func TestTheProgramServesTLSHealthAndReflection(t *testing.T) {
	t.Parallel()
	store, ctx, taken := harness.Embedded(t), t.Context(), harness.Listen(t)
	certFile, keyFile, trusting := certificate(t)
	port := harness.Port(taken)
	settings := production("grpc.port", port, "grpc.tls.cert_file", certFile, "grpc.tls.key_file", keyFile)
	free := harness.Listen(t)
	require.NoError(t, free.Close())
	settings["server.port"] = harness.Port(free)
	output, err := store.Run(settings, "serve")
	require.Error(t, err)
	assert.Contains(t, output, "grpc.port")

	require.NoError(t, taken.Close())
	delete(settings, "server.port")
	process, c := store.Serve(settings), dial(t, port, trusting)
	token := must(c.Login(ctx, &authpb.LoginRequest{Username: "admin", Password: harness.AdminPassword})).GetAccessToken()
	assert.Equal(t, "admin", must(c.VerifyToken(ctx, &authpb.VerifyTokenRequest{Token: token})).GetUsername())
	_, err = dial(t, port).VerifyToken(ctx, &authpb.VerifyTokenRequest{Token: token})
	assert.Equal(t, codes.Unavailable, status.Code(err), "without TLS")

	watch := must(healthpb.NewHealthClient(c).Watch(ctx, &healthpb.HealthCheckRequest{Service: "authcenter.v1.AuthService"}))
	assert.Equal(t, healthpb.HealthCheckResponse_SERVING, must(watch.Recv()).GetStatus())
	mirror := must(reflectionpb.NewServerReflectionClient(c).ServerReflectionInfo(ctx))
	require.NoError(t, mirror.Send(&reflectionpb.ServerReflectionRequest{MessageRequest: &reflectionpb.ServerReflectionRequest_ListServices{}}))
	assert.Contains(t, must(mirror.Recv()).String(), "authcenter.v1.UserService")

	require.NoError(t, process.Signal(os.Interrupt))
	_, err = mirror.Recv()
	assert.ErrorContains(t, err, "shutting down", "open streams are ended, not waited for and cut off")
}

func TestProductionTakesPlainCallsOnlyFromATLSProxy(t *testing.T) {
	t.Parallel()
	c := connect(harness.Embedded(t).Start(production("server.trusted_proxies", "127.0.0.1")))
	proxied, login := metadata.AppendToOutgoingContext(t.Context(), "x-forwarded-proto", "https"), &authpb.LoginRequest{Username: "admin", Password: harness.AdminPassword}
	question := &authpb.VerifyTokenRequest{Token: must(c.Login(proxied, login)).GetAccessToken()}
	assert.Equal(t, []string{"Admin"}, must(c.VerifyToken(proxied, question)).GetRoles())
	_ = c.fails(codes.PermissionDenied, "HTTPS_REQUIRED")(c.Login(t.Context(), login))
	_ = c.fails(codes.PermissionDenied, "HTTPS_REQUIRED")(c.VerifyToken(t.Context(), question))
}

func TestAClientBeyondTheLimitOnConnectionsWaits(t *testing.T) {
	t.Parallel()
	first := connect(harness.Embedded(t).Start(harness.Settings{"server.max_connections": "1"}))
	must(healthpb.NewHealthClient(first).Check(t.Context(), nil))
	second := healthpb.NewHealthClient(dial(t, strings.TrimPrefix(first.Target(), "127.0.0.1:")))
	impatient, cancel := context.WithTimeout(t.Context(), 500*time.Millisecond)
	defer cancel()
	_, err := second.Check(impatient, nil)
	assert.Equal(t, codes.DeadlineExceeded, status.Code(err))

	require.NoError(t, first.Close())
	_, err = second.Check(t.Context(), nil)
	assert.NoError(t, err)
}

func TestSettings(t *testing.T) {
	assert.Zero(t, config.Defaults().GRPC.Port)
	for complaint, settings := range map[string]harness.Settings{
		"from 1 to 65535":      {"grpc.port": "70000"},
		"must differ":          {"grpc.port": "8080"},
		"needs both":           {"grpc.port": "9090", "grpc.tls.cert_file": "cert.pem"},
		"no such file":         {"grpc.port": "9090", "grpc.tls.cert_file": "cert.pem", "grpc.tls.key_file": "key.pem"},
		"production needs TLS": production("grpc.port", "9090"),
	} {
		_, err := config.Load(os.DevNull, harness.Embedded(t).Environ(settings))
		assert.ErrorContains(t, err, complaint)
	}
}
