//go:build interop

// Package clients_test generates clients from the OpenAPI document, as the manual says to, and runs them against the server.
// Each language has a small driver in testdata that makes any call by its name, so the scenarios are written once.
package clients_test

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"authcenter/tests/apidoc"
	"authcenter/tests/harness"
)

type JSON = harness.JSON

const dependencyPlugin = "org.apache.maven.plugins:maven-dependency-plugin:3.11.0"

// language has scripts that run in a copy of its folder in testdata, beside openapi.json.
type language struct {
	name string
	// install puts the generator on the PATH, from $TOOLS. The manual's command then runs, and then build.
	install, build, run string
	// after checks the calls that were made.
	after string
}

var languages = []language{
	{name: "Go", install: `GOBIN="$TOOLS/bin" go install tool; mkdir api`, build: "go build -o driver .", run: "exec ./driver"},
	{
		name: "Java",
		install: `mvn -q -B ` + dependencyPlugin + `:copy -Dartifact=org.openapitools:openapi-generator-cli:7.27.0 -DoutputDirectory="$TOOLS"
			ln -s "$TOOLS/openapi-generator-cli-7.27.0.jar" openapi-generator-cli.jar`,
		build: `mvn -q -B -f client/pom.xml ` + dependencyPlugin + `:build-classpath -Dmdep.outputFile="$PWD/classpath"
			javac -encoding UTF-8 -parameters -nowarn -cp "$(cat classpath)" -d classes Driver.java $(find client/src/main/java -name '*.java')`,
		run: `exec java -Djava.io.tmpdir="$PWD" -cp "classes:$(cat classpath)" Driver`,
	},
	{
		name:    "TypeScript",
		install: `cp package.json "$TOOLS"; npm install --prefix "$TOOLS" --no-audit --no-fund --no-package-lock; ln -s "$TOOLS/node_modules" .`,
		run:     "exec node driver.js", after: "tsc --noEmit --strict --target es2022 --module nodenext calls.ts",
	},
	{name: "Python", build: "python -m compileall -q client", run: "exec python driver.py"},
}

func shell(dir, script string) *exec.Cmd {
	tools := filepath.Join(harness.Root(), ".tools", "clients")
	// Compilers must not starve the browsers of the tests that run meanwhile.
	command := exec.Command("nice", "-n", "5", "sh", "-ec", `mkdir -p "$TOOLS"; PATH="$TOOLS/bin:$TOOLS/python/bin:$TOOLS/node_modules/.bin:$PATH"`+"\n"+script)
	// These programs are short-lived, and start faster without the optimising compiler.
	command.Dir, command.Env = dir, append(os.Environ(), "TOOLS="+tools, "NO_PROXY=localhost,127.0.0.1", "JAVA_TOOL_OPTIONS=-XX:TieredStopAtLevel=1 -XX:+UseSerialGC")
	return command
}

func run(t *testing.T, dir, script string) string {
	t.Helper()
	output, err := shell(dir, script).CombinedOutput()
	require.NoError(t, err, "%s\n%s", script, output)
	return string(output)
}

var installPython = sync.OnceValue(func() error {
	output, err := shell("testdata/python", `"$TOOLS/python/bin/pip" --version || python3 -m venv --clear "$TOOLS/python"
		"$TOOLS/python/bin/pip" install -q -r requirements.txt`).CombinedOutput()
	if err != nil {
		return fmt.Errorf("%w\n%s", err, output)
	}
	return nil
})

// command is the manual's, for a language.
func (l language) command(t *testing.T) string {
	manual, err := os.ReadFile(filepath.Join(harness.Root(), "docs/guides/generated-clients.md"))
	require.NoError(t, err)
	found := regexp.MustCompile(`(?m)^\| ` + l.name + " \\|.*`(.+)` \\|$").FindSubmatch(manual)
	require.NotNil(t, found)
	return string(found[1])
}

// driver is a generated client in a process of its own.
type driver struct {
	t           *testing.T
	language    language
	document    apidoc.Document
	dir         string
	base, token string
	input       io.Writer
	output      *bufio.Reader
	log         *harness.Buffer
}

func (l language) start(t *testing.T, document apidoc.Document, moreOptions string) *driver {
	d := &driver{t: t, language: l, document: document, dir: t.TempDir(), log: &harness.Buffer{}}
	require.NoError(t, os.CopyFS(d.dir, os.DirFS(filepath.Join("testdata", strings.ToLower(l.name)))))
	require.NoError(t, os.WriteFile(filepath.Join(d.dir, "openapi.json"), []byte(document.Raw), 0o600))
	if l.name == "Python" {
		require.NoError(t, installPython())
	}
	run(t, d.dir, l.install)
	// The Python generator leaves out what it cannot handle, and only warns.
	require.NotContains(t, run(t, d.dir, l.command(t)+moreOptions), "Warning(s) encountered")
	run(t, d.dir, l.build)

	command := shell(d.dir, l.run)
	input, err := command.StdinPipe()
	require.NoError(t, err)
	output, err := command.StdoutPipe()
	require.NoError(t, err)
	d.input, d.output, command.Stderr = input, bufio.NewReader(output), d.log
	require.NoError(t, command.Start())
	t.Cleanup(func() {
		_ = command.Process.Kill()
		_ = command.Wait()
	})
	return d
}

// call gives what the client made of the reply, from its own types: "body", "error" or "file".
func (d *driver) call(id string, parameters, body JSON) gjson.Result {
	d.t.Helper()
	operation := d.document.Operation(id)
	path, others := []JSON{}, JSON{}
	for _, parameter := range operation.Get("parameters").Array() {
		name := parameter.Get("name").Str
		if value, given := parameters[name]; parameter.Get("in").Str == "path" {
			path = append(path, JSON{"name": name, "value": value})
		} else if given {
			others[name] = value
		}
	}
	call := JSON{
		"base": d.base, "token": d.token, "operation": id, "tag": operation.Get("tags.0").Str,
		"method": operation.Method, "template": operation.Path, "path": path, "parameters": others,
	}
	if d.document.Body(operation).Exists() {
		call["body"] = body
	} else if body != nil {
		call["form"] = body
	}
	require.NoError(d.t, json.NewEncoder(d.input).Encode(call), d.log)
	line, err := d.output.ReadString('\n')
	require.NoError(d.t, err, d.log)
	result := gjson.Parse(line)
	require.Empty(d.t, result.Get("failure").Str, "%s %v %v", id, parameters, body)
	return result
}

// must is call for one that succeeds.
func (d *driver) must(id string, parameters, body JSON) gjson.Result {
	d.t.Helper()
	result := d.call(id, parameters, body)
	require.False(d.t, result.Get("error").Exists(), "%s: %s", id, result)
	return result.Get("body")
}
