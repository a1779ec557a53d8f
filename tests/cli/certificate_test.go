package cli_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"math/big"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func TestARenewedCertificateNeedsNoRestart(t *testing.T) {
	t.Parallel()
	folder, trusted := t.TempDir(), x509.NewCertPool()
	certFile, keyFile := filepath.Join(folder, "tls.crt"), filepath.Join(folder, "tls.key")
	// issue writes a certificate, and returns the step that writes its key.
	issue := func(serial int64) func() {
		key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
		require.NoError(t, err)
		template := &x509.Certificate{SerialNumber: big.NewInt(serial), DNSNames: []string{"localhost"}, NotAfter: time.Now().Add(time.Hour)}
		signed, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
		require.NoError(t, err)
		private, err := x509.MarshalPKCS8PrivateKey(key)
		require.NoError(t, err)
		text := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: signed})
		trusted.AppendCertsFromPEM(text)
		require.NoError(t, os.WriteFile(certFile, text, 0o600))
		return func() {
			require.NoError(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: private}), 0o600))
		}
	}
	issue(1)()
	free := harness.Listen(t)
	require.NoError(t, free.Close())
	server := harness.Embedded(t).Serve(harness.Settings{"server.tls.cert_file": certFile, "server.tls.key_file": keyFile, "grpc.port": harness.Port(free)})
	web, rpc := strings.TrimPrefix(server.Base, "http://"), "localhost:"+harness.Port(free)
	served := func(address string) int64 {
		dialer := tls.Dialer{Config: &tls.Config{RootCAs: trusted, MinVersion: tls.VersionTLS12, NextProtos: []string{"h2"}}}
		connection, err := dialer.DialContext(t.Context(), "tcp", address)
		require.NoError(t, err)
		defer func() { _ = connection.Close() }()
		return connection.(*tls.Conn).ConnectionState().PeerCertificates[0].SerialNumber.Int64()
	}
	assert.EqualValues(t, 1, served(web))
	assert.EqualValues(t, 1, served(rpc))

	writeKey := issue(2)
	harness.Eventually(t, "half a pair is noticed", func() bool {
		require.EqualValues(t, 1, served(web))
		return strings.Contains(server.Log.String(), "the earlier certificate stays")
	})
	writeKey()
	harness.Eventually(t, "the new pair is served", func() bool { return served(web) == 2 && served(rpc) == 2 })
}
