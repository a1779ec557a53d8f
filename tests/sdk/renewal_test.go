package sdk_test

import (
	"bytes"
	"io"
	"net/http"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

// A busy machine must not outlast the grace. The tests move the clock past it instead.
var longGrace = harness.Settings{"jwt.refresh_grace": "1m"}

func (a *webApp) events(action string) int {
	a.server.App.Audit.Flush()
	return a.admin.Get("/audit?action=" + action).Is(200).Int("total")
}

func TestParallelRequestsToSeveralInstancesRenewACookieUnseen(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		a := newWebApp(s, "", nil)
		_, cookie, token := a.signIn()
		for round := 1; round <= 3; round++ {
			a.expire(token)
			replies := harness.AtOnce(24, func(i int) *harness.Reply { return a.script(i%3, cookie).Get("//") })
			for _, reply := range replies {
				require.NotEmpty(t, newCookie(reply.Is(200)))
				assert.Equal(t, "no-store", reply.Header.Get("Cache-Control"))
			}
			for _, instance := range a.instances {
				assert.Equal(t, round, instance.count("introspect"), "each instance renews once")
			}
			// The browser keeps whichever came last.
			cookie, token = newCookie(replies[round]), tokenIn(replies[round].Body)
			assert.Empty(t, newCookie(a.script(0, cookie).Get("//").Is(200)))
		}
		assert.Zero(t, a.events("session.reuse"))
	}, longGrace)
}

func TestALateRequestWithTheOldCookieEndsNoSession(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		a := newWebApp(s, "", nil)
		browser, old, token := a.signIn()
		a.expire(token)
		renewed := newCookie(a.script(0, old).Get("//").Is(200))
		s.Store.Advance(2 * time.Minute)

		assert.Equal(t, renewed, newCookie(a.script(0, old).Get("//").Is(200)), "the instance that renewed it gives the same again")
		assert.Empty(t, a.script(1, old).Get("//").Is(401).Header.Get("Set-Cookie"))
		a.script(1, renewed).Get("//").Is(200)
		assert.Zero(t, a.events("session.reuse"))

		// This browser never got the new cookie. It signs in again with no form, and whoever has that cookie is out.
		browser.Header.Set(instanceHeader, "2")
		browser.Open(a.url+"/").Shows(200, "Hello, admin")
		harness.Eventually(t, "the copy is refused", func() bool { return a.script(1, renewed).Get("//").Status == 401 })
	}, longGrace)
}

func TestAnEndedSessionIsNotRenewed(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		a := newWebApp(s, "", nil)
		browser, cookie, token := a.signIn()
		a.expire(token)
		browser.Open("/logout").Submit().Shows(200, "You are signed out")
		for i := range a.instances {
			a.script(i, cookie).Get("//").Is(401)
		}
	})
}

func TestAnOutageSignsNobodyOut(t *testing.T) {
	t.Parallel()
	var down atomic.Bool
	a := newWebApp(harness.Embedded(t).Start(longGrace), "", func(response *http.Response) {
		if path := response.Request.URL.Path; down.Load() && strings.HasSuffix(path, "/introspect") {
			response.StatusCode = http.StatusBadGateway
		} else if strings.HasSuffix(path, "/token") {
			// Every token is due for renewal at once, though it is good for 15 minutes.
			body, _ := io.ReadAll(response.Body)
			_ = response.Body.Close()
			if bytes.Contains(body, []byte("refresh_token")) {
				body = regexp.MustCompile(`"expires_in":\d+`).ReplaceAll(body, []byte(`"expires_in":0`))
			}
			response.Body = io.NopCloser(bytes.NewReader(body))
		}
	})
	_, cookie, _ := a.signIn()
	early := a.script(0, cookie).Get("//").Is(200)
	cookie = newCookie(early)
	require.NotEmpty(t, cookie, "a cookie is renewed before its token expires")

	down.Store(true)
	assert.Empty(t, newCookie(a.script(0, cookie).Get("//").Is(200)), "the token is still good")
	a.expire(tokenIn(early.Body))
	refusal := a.script(0, cookie).With("Accept", "text/html").Get("//wanted").Is(503)
	assert.Contains(t, refusal.Body, "return_to=%2Fwanted")
	assert.NotEmpty(t, refusal.Header.Get("Retry-After"))
	assert.Empty(t, newCookie(refusal))

	down.Store(false)
	harness.Eventually(t, "the same cookie works again", func() bool { return a.script(0, cookie).Get("//").Status == 200 })
}
