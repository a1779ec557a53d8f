//go:build interop

package sso

import (
	"fmt"
	"io/fs"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/oauth2"

	"authcenter/tests/browser"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

// recipe is a copy of a folder of examples, made local, with an AuthCenter of its own.
type recipe struct {
	*stack
	dir, origin string
	// port is held until the program takes it.
	port net.Listener
}

// cook takes the recipe's fixed origin, and more replacements for it and the settings.
func cook(t *testing.T, folder, origin string, more ...string) *recipe {
	own, store := harness.Listen(t), harness.Embedded(t)
	r := &recipe{stack: &stack{issuer: "http://localhost:" + harness.Port(own)}, port: harness.Listen(t)}
	r.local = strings.NewReplacer(append(more, "http://localhost:8080", r.issuer, origin[strings.LastIndex(origin, ":")+1:], harness.Port(r.port))...)
	r.origin = r.local.Replace(origin)
	r.sites = map[string]string{folder: r.origin}
	store.ConfigFile = r.example(t, "config.yaml", "${EXAMPLE_SECRET}", `"`+secret+`"`)
	r.Server = store.StartOn(own, harness.Settings{"server.public_url": r.issuer})

	// Not t.TempDir, which a program that runs as another user could not enter.
	var err error
	r.dir, err = os.MkdirTemp("", "recipe")
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, os.RemoveAll(r.dir)) })
	files := os.DirFS(filepath.Join(harness.Root(), "examples", folder))
	require.NoError(t, fs.WalkDir(files, ".", func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case path == "node_modules" || path == "target":
			return fs.SkipDir
		case entry.IsDir():
			return os.MkdirAll(filepath.Join(r.dir, path), 0o750)
		}
		content, err := fs.ReadFile(files, path)
		if err != nil {
			return err
		}
		return os.WriteFile(filepath.Join(r.dir, path), []byte(r.local.Replace(string(content))), 0o600)
	}))
	r.Admin().Post("/users", harness.JSON{"username": "lilei", "email": "lilei@example.com", "email_verified": true, "password": harness.Password}).Is(201)
	return r
}

// prepare runs commands in the copy, with ROOT set to the project's root.
func (r *recipe) prepare(t *testing.T, script string) {
	command := exec.Command("sh", "-ec", script)
	command.Dir, command.Env = r.dir, append(os.Environ(), "ROOT="+harness.Root())
	output, err := command.CombinedOutput()
	require.NoError(t, err, string(output))
}

const npmInstall = "npm install --no-audit --no-fund --no-package-lock --ignore-scripts"

func (r *recipe) serve(t *testing.T, command *exec.Cmd) {
	require.NoError(t, r.port.Close())
	command.Dir = r.dir
	output := start(t, command)
	// Longer than harness.Eventually waits: Spring and Gitea are slow to start on a busy machine.
	for deadline := time.Now().Add(4 * time.Minute); ; time.Sleep(50 * time.Millisecond) {
		require.NotContains(t, output.String(), exited)
		require.True(t, time.Now().Before(deadline), "%s does not listen", command.Path)
		if connection, err := net.Dial("tcp", r.port.Addr().String()); err == nil {
			require.NoError(t, connection.Close())
			return
		}
	}
}

// tokens are those that a declared application gets for someone. clientSecret is empty for a public one.
func (r *recipe) tokens(t *testing.T, clientID, clientSecret, username, password string) (access, id string) {
	app, err := r.App.Registry.Active(t.Context(), clientID)
	require.NoError(t, err)
	client, verifier := oauth2.Config{
		ClientID: clientID, ClientSecret: clientSecret, RedirectURL: app.RedirectURIs[0], Scopes: []string{"openid", "profile", "email"},
		Endpoint: oauth2.Endpoint{AuthURL: r.issuer + "/oauth/authorize", TokenURL: r.issuer + "/oauth/token"},
	}, oauth2.GenerateVerifier()
	answer := visitor.New(t, r.issuer).Open(client.AuthCodeURL("s", oauth2.S256ChallengeOption(verifier))).SignIn(username, password).LeavesFor(client.RedirectURL)
	tokens, err := client.Exchange(t.Context(), answer.Get("code"), oauth2.VerifierOption(verifier))
	require.NoError(t, err)
	return tokens.AccessToken, tokens.Extra("id_token").(string)
}

func (r *recipe) call(t *testing.T, path, token string) *visitor.Page {
	script := visitor.New(t, r.issuer)
	script.Header = http.Header{"Accept": {"application/json, text/plain"}, "Authorization": {"Bearer " + token}}
	return script.Open(r.origin + path)
}

// vouchForAdmin is the manual's remedy for the first admin, who has no address.
func (r *recipe) vouchForAdmin(t *testing.T, pairs ...string) {
	console := r.visitor(t)
	console.Open("/login").SignIn("admin", harness.AdminPassword)
	console.Open("/console/admin/users/"+r.Admin().ID).Press("Save", append(pairs, "email", "admin@example.com")...).Shows(200)
}

func TestOAuth2ProxyRecipe(t *testing.T) {
	upstream := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		_, _ = fmt.Fprintf(w, "Hello, %q of %q", r.Header.Get("X-Forwarded-Email"), r.Header.Get("X-Forwarded-Groups")) //nolint:gosec // only the test reads it
	}))
	t.Cleanup(upstream.Close)
	r := cook(t, "oauth2-proxy", "http://proxy.localhost:9007", "http://127.0.0.1:9000", upstream.URL)
	r.prepare(t, `program=$("$ROOT/scripts/conda-program.sh" oauth2-proxy 7.15.1 oauth2-proxy); ln -s "$program" .`)
	proxy := exec.Command("./oauth2-proxy", "--config", "oauth2-proxy.cfg")
	proxy.Env = []string{"OAUTH2_PROXY_CLIENT_SECRET=" + secret, "OAUTH2_PROXY_COOKIE_SECRET=" + strings.Repeat("c", 32)}
	r.serve(t, proxy)

	const hello = `Hello, "lilei@example.com" of "User"`
	person := r.visitor(t)
	person.Open(r.origin+"/").SignIn("lilei", harness.Password).Shows(200, hello)
	person.Open(r.origin+"/oauth2/sign_out").Shows(200, "Password")

	access, _ := r.tokens(t, "oauth2-proxy", secret, "lilei", harness.Password)
	r.call(t, "/", access).Shows(200, "lilei@example.com")
	foreign, _ := r.tokens(t, "express", secret, "lilei", harness.Password)
	assert.Contains(t, []int{401, 403}, r.call(t, "/", foreign).Status)

	enter := func() *visitor.Page { return r.visitor(t).Open(r.origin+"/").SignIn("admin", harness.AdminPassword) }
	enter().Shows(500)
	r.vouchForAdmin(t)
	enter().Shows(500)
	r.vouchForAdmin(t, "email_verified", "true")
	enter().Shows(200, "admin@example.com")
}

func TestGiteaRecipe(t *testing.T) {
	r := cook(t, "gitea", "http://gitea.localhost:9008")
	r.prepare(t, `program=$("$ROOT/scripts/conda-program.sh" gitea 1.25.5 gitea); cp "$program" .; mkdir site`)
	gitea := exec.Command("sh", "run.sh", filepath.Join(r.dir, "site"))
	gitea.Env = []string{"PATH=" + r.dir + ":" + os.Getenv("PATH"), "HOME=" + r.dir}
	if os.Getuid() == 0 {
		// Gitea does not run as root.
		r.prepare(t, "chown -R 65534:65534 .")
		gitea.SysProcAttr = &syscall.SysProcAttr{Credential: &syscall.Credential{Uid: 65534, Gid: 65534}}
		gitea.Env = append(gitea.Env, "USER=nobody")
	}
	r.serve(t, gitea)

	enter := func(username, password string) (*visitor.Visitor, *visitor.Page) {
		person := r.visitor(t)
		return person, person.Open(r.origin+"/user/oauth2/AuthCenter").SignIn(username, password)
	}
	person, _ := enter("lilei", harness.Password)
	person.Open(r.origin+"/user/settings/account").Shows(200, "lilei@example.com")
	person.Open(r.origin + "/-/admin").Shows(403)

	_, refused := enter("admin", harness.AdminPassword)
	assert.Equal(t, "/user/link_account", refused.URL.Path)
	// Gitea keeps the name admin for itself.
	r.vouchForAdmin(t, "username", "boss")
	person, _ = enter("boss", harness.AdminPassword)
	assert.Equal(t, "/-/admin", person.Open(r.origin+"/-/admin").Shows(200).URL.Path)
}

func TestSpringRecipe(t *testing.T) {
	r := cook(t, "spring", "http://127.0.0.1:9009")
	r.prepare(t, "mvn -q -B package")
	r.serve(t, exec.Command("java", "-XX:TieredStopAtLevel=1", "-jar", "target/api.jar"))

	access, id := r.tokens(t, "spa", "", "lilei", harness.Password)
	r.call(t, "/", access).Shows(200, "Hello, lilei")
	r.call(t, "/admin", access).Shows(403)
	admins, _ := r.tokens(t, "spa", "", "admin", harness.AdminPassword)
	r.call(t, "/admin", admins).Shows(200, "Hello, admin")
	foreign, _ := r.tokens(t, "gitea", secret, "lilei", harness.Password)
	for _, token := range []string{id, foreign, r.Admin().Token, access[:len(access)-8] + "AAAAAAAA"} {
		r.call(t, "/", token).Shows(401)
	}
}

func TestExpressRecipe(t *testing.T) {
	r := cook(t, "express", "http://express.localhost:9010")
	r.prepare(t, npmInstall)
	r.serve(t, exec.Command("node", "server.js"))

	b := browser.New(t)
	b.Do(chromedp.Navigate(r.origin))
	next, err := url.QueryUnescape(browser.Read(b, chromedp.Evaluate[string](`location.search`)))
	require.NoError(t, err)
	assert.Contains(t, next, "response_mode=form_post")
	signIn(b, "lilei", harness.Password)
	await(b, "Hello, lilei")
	b.Do(chromedp.Navigate(r.origin + "/logout"))
	await(b, "Password")

	access, id := r.tokens(t, "express", secret, "lilei", harness.Password)
	r.call(t, "/api", access).Shows(200, `"lilei"`)
	foreign, _ := r.tokens(t, "oauth2-proxy", secret, "lilei", harness.Password)
	for _, token := range []string{id, foreign} {
		r.call(t, "/api", token).Shows(401)
	}
}

func TestSinglePageRecipe(t *testing.T) {
	// The library renews a minute before the end.
	r := cook(t, "spa", "http://spa.localhost:9011", "access_token_seconds: 300", "access_token_seconds: 62")
	r.prepare(t, npmInstall)
	r.serve(t, exec.Command("node", "server.js"))

	b := browser.New(t)
	b.Do(chromedp.Navigate(r.origin))
	await(b, "You are signed out")
	b.Do(chromedp.Click("#in"))
	signIn(b, "lilei", harness.Password)
	await(b, "Hello, lilei")
	b.Do(chromedp.SendKeys("#note", "half a thought"))
	token := func() string {
		return browser.Read(b, chromedp.Evaluate[string](`JSON.parse(sessionStorage["oidc.user:`+r.issuer+`:spa"]).access_token`))
	}
	for range 2 {
		earlier := token()
		harness.Eventually(t, "the token is renewed", func() bool { return token() != earlier })
	}
	id := r.Verify(token(), "").Is(200).Str("user_id")

	r.Admin().Delete("/users/" + id + "/sessions").Is(204)
	await(b, "You are signed out")
	assert.Equal(t, "half a thought", browser.Read(b, chromedp.Evaluate[string](`document.getElementById("note").value`)), "the page was never left")

	b.Do(chromedp.Click("#in"))
	signIn(b, "lilei", harness.Password)
	await(b, "Hello, lilei")
	last := token()
	b.Do(chromedp.Click("#out"))
	await(b, "You are signed out")
	harness.Eventually(t, "the sign-in has ended", func() bool { return r.Verify(last, "").Status == 401 })
}
