package harness

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Root is the project's root folder.
func Root() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..")
}

// The binary stays in .tools, where go build leaves it alone while it is up to date.
var binary = sync.OnceValues(func() (string, error) {
	path := filepath.Join(Root(), ".tools", "test", filepath.Base(os.Args[0]), "authcenter")
	build := exec.Command("go", "build", "-o", path, "./cmd/authcenter")
	build.Dir = Root()
	if output, err := build.CombinedOutput(); err != nil {
		return "", fmt.Errorf("%w: %s", err, output)
	}
	return path, nil
})

// Binary is the path of the real program, built from this checkout.
func Binary(t *testing.T) string {
	t.Helper()
	path, err := binary()
	require.NoError(t, err)
	return path
}

// Command is the real program on this store, in an empty folder. It keeps real time.
func (s *Store) Command(settings Settings, args ...string) *exec.Cmd {
	if s.ConfigFile != "" {
		args = append(args, "--config", s.ConfigFile)
	}
	command := exec.Command(Binary(s.T), args...)
	command.Dir, command.Env = s.T.TempDir(), s.Environ(settings)
	return command
}

// Run runs a command to its end and returns all that it printed.
func (s *Store) Run(settings Settings, args ...string) (string, error) {
	output, err := s.Command(settings, args...).CombinedOutput()
	return string(output), err
}

// Process is `serve` in a process of its own.
type Process struct {
	*Client
	Stdout, Log *Buffer
	command     *exec.Cmd
	exited      chan struct{}
	exitErr     error
}

// Serve starts `serve` with any further arguments on a free port, and waits until it is ready.
func (s *Store) Serve(settings Settings, args ...string) *Process {
	t := s.T
	t.Helper()
	Binary(t)
	// Another test can take the port between our closing it and the process opening it.
	for attempt := 1; ; attempt++ {
		listener := Listen(t)
		require.NoError(t, listener.Close())
		p := &Process{Client: NewClient(t, "http://localhost:"+Port(listener)), Stdout: &Buffer{}, Log: &Buffer{}, exited: make(chan struct{})}
		p.command = s.Command(settings, append([]string{"serve"}, args...)...)
		p.command.Env = append(p.command.Env, "AUTHCENTER_SERVER_PORT="+Port(listener))
		p.command.Stdout, p.command.Stderr = p.Stdout, p.Log
		require.NoError(t, p.command.Start())
		go func() {
			p.exitErr = p.command.Wait()
			close(p.exited)
		}()
		t.Cleanup(func() { _ = p.Signal(os.Kill) })
		ready := func() bool { return strings.Contains(p.Stdout.String(), "AuthCenter is ready") }
		// A first start builds every index, which is slow on a busy replica set. The limit only ends a test that would hang.
		for deadline := time.Now().Add(3 * time.Minute); !ready() && !p.hasExited(); time.Sleep(20 * time.Millisecond) {
			require.True(t, time.Now().Before(deadline), "the server does not get ready: %s", p.Log)
		}
		if ready() {
			return p
		}
		// A start also gives up on a store that is too slow, and then a supervisor starts it again.
		passing := strings.Contains(p.Log.String(), "address already in use") || strings.Contains(p.Log.String(), "context deadline exceeded")
		require.True(t, attempt < 3 && passing, "serve failed: %s", p.Log)
	}
}

func (p *Process) hasExited() bool {
	select {
	case <-p.exited:
		return true
	default:
		return false
	}
}

// PID is the id of the process.
func (p *Process) PID() int { return p.command.Process.Pid }

// Signal sends a signal, waits for the process to end, and returns how it did.
func (p *Process) Signal(signal os.Signal) error {
	p.HTTP.CloseIdleConnections()
	_ = p.command.Process.Signal(signal) // It may have ended already.
	<-p.exited
	return p.exitErr
}
