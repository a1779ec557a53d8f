//go:build interop

package sso

import (
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"

	"authcenter/tests/browser"
	"authcenter/tests/harness"
)

func shows(b *browser.Browser, text string) bool {
	// Reading fails while a navigation is under way.
	page, _ := chromedp.Run(b.Ctx, chromedp.Evaluate[string](`document.readyState == "complete" ? document.body.innerText : ""`))
	return strings.Contains(page, text)
}

func await(b *browser.Browser, text string) {
	b.T.Helper()
	harness.Eventually(b.T, "the page shows "+text, func() bool { return shows(b, text) })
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
