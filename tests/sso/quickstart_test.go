package sso

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
	"authcenter/tests/visitor"
)

func TestTheManualsFirstStepsGiveAWorkingApplication(t *testing.T) {
	t.Parallel()
	const home = "http://localhost:3000/"
	s := Embedded(t).Start()
	page, err := os.ReadFile(filepath.Join(Root(), "docs/getting-started/add-sign-in.md"))
	require.NoError(t, err)
	_, script, _ := strings.Cut(string(page), "```sh\n")
	script, _, _ = strings.Cut(script, "```")
	script = strings.NewReplacer("localhost:8080", s.URL, "PRINTED_PASSWORD", AdminPassword).Replace(script)
	created, err := exec.Command("sh", "-ec", script).Output()
	require.NoError(t, err)
	wiki := &application{server: s.Client, clientID: gjson.GetBytes(created, "client_id").Str, secret: gjson.GetBytes(created, "client_secret").Str}

	browser := visitor.New(t, s.URL)
	browser.Open(wiki.authorization("redirect_uri", "http://127.0.0.1:3000/callback")).Shows(400, "scheme, host, port and path")
	code := browser.Open(wiki.authorization("redirect_uri", home+"callback")).SignIn("admin", AdminPassword).LeavesFor(home + "callback").Get("code")
	tokens := wiki.exchange(code, "redirect_uri", home+"callback").Is(200)
	assert.JSONEq(t, `["Admin"]`, Claims(t, tokens.Str("id_token")).Get("roles").Raw)
	browser.Open("/oauth/logout?" + values("id_token_hint", tokens.Str("id_token"), "post_logout_redirect_uri", home).Encode()).LeavesFor(home)
	s.Verify(tokens.Str("access_token"), "").Fails(401, "TOKEN_REVOKED")
}
