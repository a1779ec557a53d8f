//go:build interop

package sso

import (
	"net/http"
	"net/http/httptest"
	"net/url"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"

	"authcenter/tests/browser"
	"authcenter/tests/harness"
)

// textOf is empty while a navigation is under way.
func textOf(b *browser.Browser) string {
	page, _ := chromedp.Run(b.Ctx, chromedp.Evaluate[string](`document.readyState == "complete" ? document.body.innerText : ""`))
	return page
}

func shows(b *browser.Browser, text string) bool { return strings.Contains(textOf(b), text) }

func await(b *browser.Browser, text string) {
	b.T.Helper()
	var page string
	defer func() {
		if !strings.Contains(page, text) {
			b.T.Logf("the page shows: %s", page)
		}
	}()
	harness.Eventually(b.T, "the page shows "+text, func() bool {
		page = textOf(b)
		return strings.Contains(page, text)
	})
}

func (s *stack) testChromium(t *testing.T) {
	b := browser.New(t)
	open := func(address, text string) {
		t.Helper()
		b.Do(chromedp.Navigate(address))
		await(b, text)
	}
	open(s.sites["oidc"], "OpenID Connect example")
	assert.Equal(t, "username", browser.Read(b, chromedp.Evaluate[string](`document.activeElement.id`)))
	b.Screenshot("login")
	b.Do(chromedp.SendKeys("#username", "zhang@example.com"), chromedp.SendKeys("#password", "wrong\r"))
	await(b, "The name or the password is wrong.")
	b.Do(chromedp.SendKeys("#password", harness.Password), chromedp.Click(".reveal"))
	assert.Equal(t, "text", browser.Read(b, chromedp.Evaluate[string](`document.getElementById("password").type`)))
	b.Screenshot("login-failed")
	b.Do(chromedp.Click("button[type=submit]"))
	await(b, "Hello, "+name)

	for _, origin := range s.sites {
		open(origin, "Hello, "+name)
	}
	open(s.sites["nginx"]+"/admin", "You do not have access")
	b.Screenshot("no-access")
	open(s.issuer+"/home", "Apache example")
	b.Screenshot("home")
	request := s.With("Content-Type", "application/x-www-form-urlencoded").Post("//oauth/device_authorization", "client_id=cli").Is(200)
	open(request.Str("verification_uri_complete"), request.Str("user_code"))
	b.Screenshot("device")
	open(s.issuer+"/logout", "Sign out?")
	b.Screenshot("logout")

	open(s.sites["oidc"], "Hello, "+name)
	b.Do(chromedp.Click("button"))
	await(b, "Password")
	for site, origin := range s.sites {
		harness.Eventually(t, site+" is signed out", func() bool {
			b.Do(chromedp.Navigate(origin))
			return shows(b, "Password")
		})
	}

	b.Do(chromedp.EmulateViewport(320, 640))
	open(s.issuer+"/register?ui_locales=zh-CN&client_id=plain", "注册账号")
	assert.LessOrEqual(t, browser.Read(b, chromedp.Evaluate[int](`document.documentElement.scrollWidth`)), 320)
	b.Screenshot("register-phone")
}

// signIn waits for the form, and sends it.
func signIn(b *browser.Browser, username, password string) {
	b.T.Helper()
	await(b, "Password")
	b.Do(chromedp.SendKeys("#username", username), chromedp.SendKeys("#password", password+"\r"))
}

// The code comes by form_post. One application answers its logout, and the other never does.
func (s *stack) testFrontChannel(t *testing.T) {
	var told atomic.Int32
	site := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.FormValue("iss") == s.issuer && r.FormValue("sid") != "" {
			told.Add(1)
		}
		if r.URL.Path == "/hangs" {
			<-r.Context().Done()
		}
		w.Header().Set("Content-Type", "text/plain")
		_, _ = w.Write([]byte("Posted " + r.PostFormValue("state") + " " + r.PostFormValue("code") + "\n")) //nolint:gosec // plain text
	}))
	t.Cleanup(site.Close)
	b := browser.New(t)
	b.Do(chromedp.Navigate(s.issuer + "/login"))
	signIn(b, "zhang@example.com", harness.Password)
	await(b, "You are signed in")
	for _, path := range []string{"/out", "/hangs"} {
		app := s.Admin().Post("/applications", harness.JSON{"name": path, "redirect_uris": []string{site.URL}, "frontchannel_logout_uri": site.URL + path}).Is(201)
		form := url.Values{"client_id": {app.Str("client_id")}, "redirect_uri": {site.URL}}
		goTo(b, s.issuer+"/oauth/authorize?response_type=code&response_mode=form_post&state="+path+"&"+form.Encode())
		await(b, "Posted "+path)
		code := strings.Fields(browser.Read(b, chromedp.Evaluate[string](`document.body.innerText`)))[2]
		s.With("Content-Type", "application/x-www-form-urlencoded").
			Post("//oauth/token", form.Encode()+"&grant_type=authorization_code&code="+code+"&client_secret="+app.Str("client_secret")).Is(200)
	}
	b.Do(chromedp.Navigate(s.issuer+"/logout"), chromedp.Click("button[type=submit]"))
	await(b, "You are signed out")
	harness.Eventually(t, "both applications are told", func() bool { return told.Load() == 2 })
}

// goTo is Navigate for a page that moves on by itself, whose load might never be reported.
func goTo(b *browser.Browser, address string) {
	b.T.Helper()
	browser.Read(b, chromedp.Evaluate[bool](`setTimeout(() => location.assign("`+address+`")), true`))
}

func (s *stack) testPlainRenewal(t *testing.T) {
	b := browser.New(t)
	b.Do(chromedp.Navigate(s.sites["plain"]))
	signIn(b, "zhang@example.com", harness.Password)
	await(b, "Hello, "+name)
	b.Do(chromedp.SendKeys("#note", "half a thought"))
	s.Store.Advance(16 * time.Minute)
	b.Do(chromedp.Click("button"))
	await(b, "Saved for "+name+": half a thought")

	// With the sign-in gone too, the note waits behind the form.
	b.Do(chromedp.SendKeys("#note", "!"))
	typed := browser.Read(b, chromedp.Evaluate[string](`document.getElementById("note").value`))
	s.Admin().Delete("/users/" + s.Login(name, harness.Password).ID + "/sessions").Is(204)
	b.Do(chromedp.Click("button"))
	signIn(b, "zhang@example.com", harness.Password)
	await(b, "Saved for "+name+": "+typed)
}
