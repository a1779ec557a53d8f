package limits_test

import (
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"io"
	"net"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/http2"

	"authcenter/tests/harness"
)

// patience only ends a test that would hang. The longest wait is 30 s.
const patience = 90 * time.Second

func dial(t *testing.T, address string) net.Conn {
	connection, err := net.Dial("tcp", address)
	require.NoError(t, err)
	t.Cleanup(func() { _ = connection.Close() })
	require.NoError(t, connection.SetDeadline(time.Now().Add(patience)))
	return connection
}

// A slowClient goes on until its connection fails, and returns how.
type slowClient func(net.Conn) error

func silent(connection net.Conn) error {
	_, err := io.Copy(io.Discard, connection)
	return err
}

// drip sends a start, and then a piece at each pause. It never reads.
func drip(start, piece string, pause time.Duration) slowClient {
	return func(connection net.Conn) error {
		_, err := io.WriteString(connection, start)
		for ; err == nil; time.Sleep(pause) {
			_, err = io.WriteString(connection, piece)
		}
		return err
	}
}

func slowHeaders(path string) slowClient {
	return drip("GET "+path+" HTTP/1.1\r\nHost: localhost\r\nX-Slow: ", "a", time.Second/4)
}

func slowBody(route, contentType string) slowClient {
	return drip(route+" HTTP/1.1\r\nHost: localhost\r\nContent-Type: "+contentType+"\r\nContent-Length: 9999\r\n\r\n", " ", time.Second/4)
}

// neverReading asks for more than the buffers between the two ends hold.
func neverReading(path string) slowClient {
	return drip("", strings.Repeat("GET "+path+" HTTP/1.1\r\nHost: localhost\r\n\r\n", 100), time.Second/4)
}

func neverReadingHTTP2(roots *x509.CertPool) slowClient {
	return func(plain net.Conn) error {
		const window, path = 1 << 30, "/openapi.json"
		connection := tls.Client(plain, &tls.Config{RootCAs: roots, ServerName: "127.0.0.1", NextProtos: []string{"h2"}})
		_, err := io.WriteString(connection, http2.ClientPreface)
		frames := http2.NewFramer(connection, nil)
		err = errors.Join(err, frames.WriteSettings(http2.Setting{ID: http2.SettingInitialWindowSize, Val: window}), frames.WriteWindowUpdate(0, window))
		// In HPACK: GET, https, and a literal path.
		get := append([]byte{0x82, 0x87, 0x04, byte(len(path))}, path...)
		for stream := uint32(1); stream < 200 && err == nil; stream += 2 {
			err = frames.WriteHeaders(http2.HeadersFrameParam{StreamID: stream, BlockFragment: get, EndStream: true, EndHeaders: true})
		}
		for ; err == nil; time.Sleep(time.Second / 4) {
			err = frames.WriteWindowUpdate(0, 1)
		}
		return err
	}
}

// withTLS gives settings for httptest's certificate, and the pool that trusts it.
func withTLS(t *testing.T) (harness.Settings, *x509.CertPool) {
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	require.NoError(t, err)
	both := append(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})...)
	file, roots := filepath.Join(t.TempDir(), "tls.pem"), x509.NewCertPool()
	require.NoError(t, os.WriteFile(file, both, 0o600))
	roots.AddCert(donor.Certificate())
	return harness.Settings{"server.tls.cert_file": file, "server.tls.key_file": file}, roots
}

func TestSlowClientsAreCutOff(t *testing.T) {
	t.Parallel()
	reserved := harness.Listen(t)
	require.NoError(t, reserved.Close())
	metrics := reserved.Addr().String()
	s := harness.Embedded(t).Start(harness.Settings{"metrics.listen": metrics, "server.request_timeout": "5s"})
	secured, roots := withTLS(t)
	plain, secure := strings.TrimPrefix(s.URL, "http://"), strings.TrimPrefix(harness.Embedded(t).Start(secured).URL, "http://")

	var clients sync.WaitGroup
	for name, c := range map[string]struct {
		address string
		client  slowClient
	}{
		"silent":                 {plain, silent},
		"slow headers":           {plain, slowHeaders("/health")},
		"slow JSON":              {plain, slowBody("POST /api/v1/auth/login", "application/json")},
		"slow verification":      {plain, slowBody("POST /api/v1/auth/verify", "application/json")},
		"slow form":              {plain, slowBody("POST /login", "application/x-www-form-urlencoded")},
		"slow and refused":       {plain, slowBody("POST /api/v1/users/import", "text/csv")},
		"never reading":          {plain, neverReading("/openapi.json")},
		"no TLS handshake":       {secure, silent},
		"never reading HTTP/2":   {secure, neverReadingHTTP2(roots)},
		"metrics, silent":        {metrics, silent},
		"metrics, slow headers":  {metrics, slowHeaders("/metrics")},
		"metrics, slow body":     {metrics, slowBody("GET /metrics", "text/plain")},
		"metrics, never reading": {metrics, neverReading("/metrics")},
	} {
		began, connection := time.Now(), dial(t, c.address)
		clients.Go(func() {
			err := c.client(connection)
			t.Logf("%s: held for %s", name, time.Since(began).Round(time.Second))
			assert.NotErrorIs(t, err, os.ErrDeadlineExceeded, name)
			assert.Greater(t, time.Since(began), 5*time.Second, "%s was cut off for something other than its pace: %v", name, err)
		})
	}
	clients.Wait()
	s.Get("//health").Is(200)
}
