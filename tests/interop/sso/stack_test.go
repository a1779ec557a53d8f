//go:build interop

// Package sso runs the files in examples, and clients that we did not write, against AuthCenter.
package sso

import (
	"cmp"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

const secret = "the-examples+shared%secret-of-32-bytes"

// stack is AuthCenter with every example running.
type stack struct {
	*harness.Server
	issuer string
	// local turns the examples' fixed ports into free ones, and the issuer into this one.
	local *strings.Replacer
	// sites are the examples' origins by name.
	sites map[string]string
}

func startStack(t *testing.T, store *harness.Store, subPath bool, programs string) *stack {
	s := &stack{sites: map[string]string{}}
	own := harness.Listen(t)
	held := map[string]net.Listener{}
	ports := []string{":8080", ":" + harness.Port(own)}
	for _, fixed := range []string{"8090", "9000", "9001", "9002", "9003", "9004", "9005", "9006"} {
		held[fixed] = harness.Listen(t)
		ports = append(ports, ":"+fixed, ":"+harness.Port(held[fixed]))
	}
	if s.issuer = "http://localhost:" + harness.Port(own); subPath {
		s.issuer = "http://localhost:" + harness.Port(held["8090"]) + "/auth"
	}
	s.local = strings.NewReplacer(append([]string{"http://localhost:8080", s.issuer}, ports...)...)
	for name, fixed := range map[string]string{"plain": "9001", "oidc": "9002", "apache": "9003", "nginx": "9004", "caddy": "9005", "traefik": "9006"} {
		s.sites[name] = s.local.Replace("http://" + name + ".localhost:" + fixed)
	}
	store.ConfigFile = s.example(t, "config.yaml", "${EXAMPLE_SECRET}", `"`+secret+`"`)
	s.Server = store.StartOn(own, harness.Settings{"server.public_url": s.issuer, "server.trusted_proxies": "127.0.0.1", "branding.name": "Northwind"})

	serve := func(fixed, program string, args ...string) {
		require.NoError(t, held[fixed].Close())
		output := start(t, exec.Command(program, args...))
		harness.Eventually(t, program+" listens", func() bool {
			require.NotContains(t, output.String(), exited)
			connection, err := net.Dial("tcp", held[fixed].Addr().String())
			return err == nil && connection.Close() == nil
		})
	}
	if subPath {
		serve("8090", "/usr/sbin/nginx", "-p", t.TempDir(), "-c", s.example(t, "nginx/sub-path.conf"))
	}
	serve("9000", programs+"/whoami", "-port", harness.Port(held["9000"]))
	serve("9001", programs+"/plain-redirect", "-issuer", s.issuer, "-port", harness.Port(held["9001"]))
	serve("9002", programs+"/oidc", "-issuer", s.issuer, "-port", harness.Port(held["9002"]))
	serve("9003", "/usr/sbin/apache2", "-d", t.TempDir(), "-f", s.example(t, "apache/httpd.conf"), "-DFOREGROUND")
	serve("9004", "/usr/sbin/nginx", "-p", t.TempDir(), "-c", s.example(t, "nginx/forward-auth.conf"))
	serve("9005", "caddy", "run", "--config", s.example(t, "caddy/Caddyfile"))
	serve("9006", programs+"/traefik", "--global.checkNewVersion=false", "--entryPoints.web.address="+held["9006"].Addr().String(),
		"--providers.file.filename="+s.example(t, "traefik/forward-auth.yaml"))
	harness.Eventually(t, "Traefik has read its routes", func() bool {
		return strings.Contains(s.visitor(t).Open(s.sites["traefik"]+"/public").Body, "Hello")
	})
	return s
}

// buildPrograms returns a folder with the Go examples and Traefik, which Debian does not package.
func buildPrograms(t *testing.T) string {
	programs := t.TempDir()
	build := exec.Command("sh", "-ec", `go build -o "$0" ./examples/...
		traefik=$(scripts/conda-program.sh traefik 3.7.1 traefik)
		ln -s "$traefik" "$0"`, programs)
	build.Dir = harness.Root()
	output, err := build.CombinedOutput()
	require.NoError(t, err, string(output))
	return programs
}

// example is the path of a copy of a file in examples, made local, with more replacements.
func (s *stack) example(t *testing.T, name string, more ...string) string {
	content, err := os.ReadFile(filepath.Join(harness.Root(), "examples", name))
	require.NoError(t, err)
	copied := filepath.Join(t.TempDir(), filepath.Base(name))
	require.NoError(t, os.WriteFile(copied, []byte(strings.NewReplacer(more...).Replace(s.local.Replace(string(content)))), 0o600))
	return copied
}

func (s *stack) visitor(t *testing.T) *visitor.Visitor {
	var origins []string
	for _, origin := range s.sites {
		origins = append(origins, origin)
	}
	browser := visitor.New(t, s.issuer, origins...)
	browser.Header.Set("Accept", "text/html")
	return browser
}

// exited is appended to a program's output when it ends.
const exited = "[exited]"

// start runs a program until the test ends, and returns its output.
func start(t *testing.T, command *exec.Cmd) *harness.Buffer {
	output, home, done := &harness.Buffer{}, t.TempDir(), make(chan struct{})
	command.Stdout, command.Stderr = output, output
	command.Env = append([]string{"PATH=" + os.Getenv("PATH"), "HOME=" + home, "EXAMPLE_SECRET=" + secret}, command.Env...)
	// Apache signals its whole process group when it stops.
	command.SysProcAttr = cmp.Or(command.SysProcAttr, &syscall.SysProcAttr{})
	command.SysProcAttr.Setpgid = true
	require.NoError(t, command.Start())
	go func() {
		_ = command.Wait()
		_, _ = output.Write([]byte(exited))
		close(done)
	}()
	t.Cleanup(func() {
		_ = command.Process.Signal(syscall.SIGTERM) // It may have ended already.
		if <-done; t.Failed() {
			t.Logf("%s: %s", command.Path, output)
		}
	})
	return output
}

// awaitLine waits for a program to print a line that begins with prefix, and returns the rest of it.
func awaitLine(t *testing.T, output *harness.Buffer, prefix string) (rest string) {
	t.Helper()
	harness.Eventually(t, "the program prints "+prefix, func() bool {
		printed := output.String()
		_, after, found := strings.Cut("\n"+printed, "\n"+prefix)
		var whole bool
		rest, _, whole = strings.Cut(after, "\n")
		require.True(t, found || !strings.Contains(printed, exited), printed)
		return whole
	})
	return rest
}
