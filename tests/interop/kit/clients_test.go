//go:build interop

// Package kit_test uses the example clients, gRPC and the SDK from outside the project.
package kit_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// tools keeps what is installed between runs, out of the way of git and of Go.
var tools = filepath.Join(harness.Root(), ".tools", "kit")

// shell runs commands with ROOT set to the project's root, and the Python tools on the path.
func shell(dir, script string, environ ...string) (string, error) {
	command := exec.Command("bash", "-euc", script)
	command.Dir, command.Env = dir, append(os.Environ(), environ...)
	command.Env = append(command.Env, "ROOT="+harness.Root(), "LC_ALL=C.UTF-8", "PATH="+filepath.Join(tools, "venv", "bin")+":"+os.Getenv("PATH"))
	var complaints strings.Builder
	command.Stderr = &complaints
	output, err := command.Output()
	if err != nil {
		err = fmt.Errorf("%w\n%s%s", err, output, &complaints)
	}
	return string(output), err
}

var installPython = sync.OnceValue(func() error {
	_, err := shell(harness.Root(), `.tools/kit/venv/bin/pip --version || python3 -m venv --clear .tools/kit/venv
		.tools/kit/venv/bin/pip install -q -r examples/python/requirements.txt -r tests/interop/kit/testdata/requirements.txt`)
	return err
})

const transcript = `wrong password: 401 INVALID_CREDENTIALS
bad token: 401 INVALID_TOKEN
user: 李雷 User
read: allowed
delete: denied
no action: 400 INVALID_PARAMS
validate after logout: 401 TOKEN_REVOKED
refresh after logout: 401 INVALID_REFRESH_TOKEN
`

func TestOneScenarioInEveryLanguage(t *testing.T) {
	t.Parallel()
	// Each build is the language's type checker and linter too.
	for language, steps := range map[string]struct{ build, run string }{
		"python": {
			`ruff check . "$ROOT/tests/interop/kit/testdata" --config ruff.toml --no-cache; ruff format --check; mypy --strict .`,
			`python demo.py`,
		},
		"typescript": {
			`cmp -s package.json installed || { npm install --no-audit --no-fund --no-package-lock; cp package.json installed; }; npm run build; npm run lint`,
			`npm run --silent demo`,
		},
		"java": {
			`mvn -q -B checkstyle:check compile dependency:copy-dependencies`,
			`java -cp 'target/classes:target/dependency/*' authcenter.Demo`,
		},
		"csharp": {
			`mcs -warn:4 -warnaserror -pkg:newtonsoft-json -r:System.Net.Http -out:demo.exe *.cs
			gendarme --quiet --config gendarme.xml demo.exe`,
			`mono demo.exe`,
		},
	} {
		t.Run(language, func(t *testing.T) {
			t.Parallel()
			if language == "python" {
				require.NoError(t, installPython())
			}
			dir := filepath.Join(tools, language)
			require.NoError(t, os.MkdirAll(dir, 0o750))
			_, err := shell(dir, `cp -R "$ROOT/examples/`+language+`/." .; `+steps.build)
			require.NoError(t, err)
			run := func(server string) (string, error) {
				return shell(dir, steps.run, "AUTH_SERVER_URL="+server, "AUTH_USERNAME=li@example.com", "AUTH_PASSWORD="+harness.Password)
			}
			for _, store := range []*harness.Store{harness.Embedded(t), harness.MongoDB(t)} {
				listener := harness.Listen(t)
				address := "http://" + listener.Addr().String() + "/sso"
				s := store.StartOn(listener, harness.Settings{"server.public_url": address})
				s.Admin().Post("/users", harness.JSON{"username": "李雷", "email": "li@example.com", "password": harness.Password}).Is(201)
				output, err := run(address + "/")
				require.NoError(t, err)
				assert.Equal(t, transcript, output)
			}

			// Another site's 200 is no yes, and no server is no 401.
			other := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write([]byte("{}")) }))
			for range 2 {
				output, err := run(other.URL)
				assert.Error(t, err)
				assert.Equal(t, "wrong password: 503 UNAVAILABLE\nbad token: 503 UNAVAILABLE\n", output)
				other.Close()
			}
		})
	}
}

func TestGRPCFromPython(t *testing.T) {
	t.Parallel()
	require.NoError(t, installPython())
	s, listener := harness.Embedded(t).Start(), harness.Listen(t)
	handler, err := s.App.Handler()
	require.NoError(t, err)
	var serving sync.WaitGroup
	serving.Go(func() { assert.NoError(t, s.App.ServeGRPC(t.Context(), listener, handler)) })
	t.Cleanup(serving.Wait)
	output, err := shell(t.TempDir(), `python -m grpc_tools.protoc -I "$ROOT/proto" --python_out=. --grpc_python_out=. authcenter/v1/auth.proto
		PYTHONPATH=. python "$ROOT/tests/interop/kit/testdata/grpc_client.py" `+listener.Addr().String()+" "+harness.AdminPassword+" "+harness.Password)
	require.NoError(t, err)
	assert.Equal(t, "SERVING\nli@example.com\n李雷\nTrue\nPERMISSION_DENIED PERMISSION_DENIED\nUNAUTHENTICATED TOKEN_REVOKED\nNOT_FOUND NOT_FOUND\n", output)
}
