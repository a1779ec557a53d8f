package harness

import (
	"bytes"
	"context"
	"net"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/app"
	"authcenter/config"
)

// Server is a running instance. Its own Client is anonymous.
type Server struct {
	*Client
	Store *Store
	App   *app.App
	// URL is where it listens, as http://localhost:PORT.
	URL string
	Log *Buffer
	// Stop shuts it down gracefully. It is also called after the test.
	Stop func()
}

// Open opens an instance that does not serve, as a command does. The caller closes it.
func (s *Store) Open(log *Buffer, settings ...Settings) (*app.App, error) {
	cfg, err := config.Load(s.ConfigFile, s.Environ(settings...))
	if err != nil {
		return nil, err
	}
	return app.Open(s.T.Context(), cfg, app.Options{Clock: s.Now, Log: log})
}

// Start runs an instance on a free port, as `serve` does.
func (s *Store) Start(settings ...Settings) *Server {
	s.T.Helper()
	return s.StartOn(Listen(s.T), settings...)
}

// StartOn is Start on a listener whose address the test needed beforehand.
func (s *Store) StartOn(listener net.Listener, settings ...Settings) *Server {
	t := s.T
	t.Helper()
	port := Port(listener)
	server := &Server{Store: s, URL: "http://localhost:" + port, Log: &Buffer{}}
	instance, err := s.Open(server.Log, append([]Settings{{"server.port": port}}, settings...)...)
	require.NoError(t, err)
	handler, err := instance.Handler()
	require.NoError(t, err)
	_, err = instance.EnsureFirstAdmin(t.Context())
	require.NoError(t, err)
	require.NoError(t, instance.Start(t.Context()))

	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error)
	go func() { served <- instance.Serve(ctx, listener, handler) }()
	server.App, server.Client = instance, NewClient(t, server.URL)
	untrack := s.track(server)
	server.Stop = sync.OnceFunc(func() {
		untrack()
		server.HTTP.CloseIdleConnections()
		cancel()
		assert.NoError(t, <-served)
		assert.NoError(t, instance.Close())
		server.checkLog()
	})
	t.Cleanup(server.Stop)
	return server
}

// AnyJWT matches a token, or its header or claims alone. They open with eyJ, which also
// turns up by chance in the 43 characters of a hash, so more than those or a dot must follow.
var AnyJWT = regexp.MustCompile(`eyJ([\w-]{41}|[\w-]*\.)`)

// checkLog holds every test to two rules: no secret in the log, and no 500.
func (s *Server) checkLog() {
	log := s.Log.String()
	for _, secret := range []string{AdminPassword, Password, string(s.App.Config.JWT.Secret), AnyJWT.FindString(log), "$2a$", `"status":500`} {
		if at := strings.Index(log, secret); secret != "" && at >= 0 {
			line, _, _ := strings.Cut(log[strings.LastIndex(log[:at], "\n")+1:], "\n")
			s.T.Errorf("the log has %q in: %s", secret, line)
		}
	}
}

// Listen opens a free port on loopback.
func Listen(t *testing.T) net.Listener {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	t.Cleanup(func() { _ = listener.Close() })
	return listener
}

// Port is a listener's port.
func Port(listener net.Listener) string { return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port) }

// Buffer collects output from several goroutines.
type Buffer struct {
	mutex sync.Mutex
	bytes bytes.Buffer
}

func (b *Buffer) Write(p []byte) (int, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.bytes.Write(p)
}

func (b *Buffer) String() string {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.bytes.String()
}
