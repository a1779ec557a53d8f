//go:build interop

package kit_test

import (
	"net/http/cgi" //nolint:gosec // the fault was mended in Go 1.6.3
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/browser"
	"authcenter/tests/harness"
)

// gitServer serves a repository with the SDK in it, as a company's copy of the project would be. It gives the
// settings with which git takes the manual's address to mean this server, and Go has a module cache of its own.
func gitServer(t *testing.T) (environment string) {
	root := t.TempDir()
	_, err := shell(root, `git init -q -b main platform/authcenter; cd platform/authcenter
		cp -r "$ROOT/sdk" "$ROOT/go.mod" .; git add .; git -c user.name=Test -c user.email=test@example.com commit -q -m "Add AuthCenter"`)
	require.NoError(t, err)
	git, err := exec.LookPath("git")
	require.NoError(t, err)
	server := httptest.NewServer(&cgi.Handler{Path: git, Args: []string{"http-backend"}, Env: []string{"GIT_PROJECT_ROOT=" + root, "GIT_HTTP_EXPORT_ALL=1"}})
	t.Cleanup(server.Close)
	return `export GIT_CONFIG_COUNT=1 GIT_CONFIG_KEY_0=url.` + server.URL + `/.insteadOf GIT_CONFIG_VALUE_0=https://git.example.com/ GIT_ALLOW_PROTOCOL=http:https no_proxy="127.0.0.1,${no_proxy:-}"
		export GOPROXY="file://$(go env GOMODCACHE)/cache/download,$(go env GOPROXY)" GOFLAGS="$(go env GOFLAGS) -modcacherw" GOMODCACHE="` + t.TempDir() + "\"\n"
}

// The manual's program, with the module from a git server, in a real browser.
func TestTheManualsWebAppSignsInWithoutGin(t *testing.T) {
	t.Parallel()
	dir, address, s := t.TempDir(), freeAddress(t), harness.Embedded(t).Start()
	manual := strings.ReplaceAll(read(t, "docs/guides/sdk-sign-in.md"), "localhost:3000", address)
	between := func(start string) string {
		_, rest, _ := strings.Cut(manual, start)
		code, _, _ := strings.Cut(rest, "```")
		return code
	}
	require.NoError(t, os.WriteFile(filepath.Join(dir, "main.go"), []byte(between("```go\n")), 0o600))
	packages, err := shell(dir, gitServer(t)+"go mod init example.com/wiki\n"+block(t, "sh", 2)+"go build -o wiki .; go list -deps .")
	require.NoError(t, err)
	assert.Contains(t, packages, "authcenter/sdk/authhttp\n")
	assert.NotContains(t, packages, "gin-gonic")

	admin := s.Admin()
	admin.NewUser("lilei")
	app := admin.Post("/applications", between("POST /api/v1/applications\n")).Is(201)
	wiki := exec.Command(filepath.Join(dir, "wiki"))
	wiki.Env = []string{"AUTH_SERVER_URL=" + s.URL, "AUTH_CLIENT_ID=" + app.Str("client_id"), "AUTH_CLIENT_SECRET=" + app.Str("client_secret")}
	start(t, wiki, address)

	b := browser.New(t)
	shows := func(text string) bool {
		// Reading fails while a navigation is under way.
		page, _ := chromedp.Run(b.Ctx, chromedp.Evaluate[string](`document.readyState == "complete" ? document.body.innerText : ""`))
		return strings.Contains(page, text)
	}
	signIn := func() {
		harness.Eventually(t, "the form is shown", func() bool { return shows("Password") })
		b.Do(chromedp.SendKeys("#username", "lilei"), chromedp.SendKeys("#password", harness.Password+"\r"))
		harness.Eventually(t, "the application greets", func() bool { return shows("Hello, lilei") })
	}
	b.Do(chromedp.Navigate("http://" + address + "/pages?a=1"))
	signIn()
	assert.Equal(t, `["?a=1",""]`, browser.Read(b, chromedp.Evaluate[string](`JSON.stringify([location.search, document.cookie])`)))
	b.Do(chromedp.Click("button"))
	signIn()

	admin.Delete("/users/" + admin.Get("/users?username=lilei").Str("items.0.id") + "/sessions").Is(204)
	harness.Eventually(t, "the application hears of it", func() bool {
		b.Do(chromedp.Navigate("http://" + address))
		return shows("Password")
	})
	b.Do(chromedp.EmulateViewport(320, 640), chromedp.Navigate("http://"+address+"/auth/callback?state=unknown"))
	assert.True(t, shows("You are not signed in"))
	b.Screenshot("sdk-signed-out")
}
