//go:build interop

// Package signin tests the pages that need a script, in Chromium.
package signin

import (
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/webauthn"
	"github.com/chromedp/chromedp"
	"github.com/pquerna/otp/totp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/browser"
	"authcenter/tests/doubles"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

const home, phone = "You are signed in", "+8613800138000"

type tab struct {
	*browser.Browser
	base string
}

// until runs steps, waits for a text, and takes a screenshot if it has a name for one.
func (b tab) until(text, screenshot string, steps ...chromedp.Action[chromedp.Void]) {
	b.T.Helper()
	b.Do(steps...)
	var shown string
	defer func() {
		if b.T.Failed() {
			b.T.Log("the page shows: " + shown)
		}
	}()
	harness.Eventually(b.T, "the page shows "+text, func() bool {
		// Reading fails while a navigation is under way.
		shown, _ = chromedp.Run(b.Ctx, chromedp.Evaluate[string](`document.readyState == "complete" ? document.body.innerText : ""`))
		return strings.Contains(shown, text)
	})
	assert.True(b.T, browser.Read(b.Browser, chromedp.Evaluate[bool](`document.documentElement.scrollWidth <= innerWidth`)), "%q fits the window", text)
	if screenshot != "" {
		b.Screenshot(screenshot)
	}
}

func (b tab) open(path string) chromedp.Action[chromedp.Void] {
	return chromedp.Navigate(b.base + path)
}

func (b tab) signOut() {
	b.T.Helper()
	b.until("You are signed out", "", b.open("/logout"), chromedp.Click("button[type=submit]"))
}

// scan reads the QR code that the page has loaded.
func (b tab) scan() string {
	return doubles.Scan(b.T, browser.Read(b.Browser, chromedp.Evaluate[string](`[...document.querySelectorAll("img.qr")].find((image) => image.naturalWidth).src`)))
}

func TestOnePersonUsesEveryMethodInChromium(t *testing.T) {
	store, vendors := harness.Embedded(t), doubles.NewVendors(t)
	vendors.Expect(doubles.Visitor{ID: "1", Name: "小明"})
	doubles.UseProviders(store, vendors.Provider("wechat"), vendors.Provider("dingtalk"), vendors.Provider("github"))
	s := store.Start()
	s.Admin().NewUser("li")
	outbox, b := doubles.OutboxOf(s), tab{browser.New(t), s.URL}
	b.Do(chromedp.EmulateViewport(400, 860))
	_, err := chromedp.Call(b.Ctx, webauthn.Enable, webauthn.EnableParams{})
	require.NoError(t, err)
	_, err = chromedp.Call(b.Ctx, webauthn.AddVirtualAuthenticator, webauthn.AddVirtualAuthenticatorParams{Options: &webauthn.VirtualAuthenticatorOptions{
		Protocol: webauthn.AuthenticatorProtocolCtap2, Transport: webauthn.AuthenticatorTransportInternal,
		HasResidentKey: true, HasUserVerification: true, IsUserVerified: true, AutomaticPresenceSimulation: true,
	}})
	require.NoError(t, err)
	usePasskey := chromedp.Click(chromedp.CSS("[data-passkey] button"))

	b.until("扫码登录", "methods-login-zh", b.open("/login?ui_locales=zh-CN"))
	b.until("Passkey", "methods-login", b.open("/login"))
	b.until("No passkey was used", "", usePasskey)

	b.until("two minutes", "methods-qr", b.open("/login/qr"))
	asking := visitor.New(t, s.URL).Open(b.scan()).SignIn("li", harness.Password).Shows(200, "Chrome")
	b.until("Approve it on your phone", "")
	asking.Submit("answer", "approve").Shows(200)
	b.until(home, "")
	b.until("other device", "methods-qr-approve", chromedp.Navigate(s.Post("/auth/qr/start", nil).Str("url")))

	// A sign-in by QR code does not open the security settings.
	b.until("Forgot password?", "", b.open("/security/phone"))
	b.until("Add a phone number", "", chromedp.SendKeys("#password", harness.Password+"\r"))
	b.until("Enter the code", "methods-code", chromedp.SendKeys("#phone", "13800138000\r"))
	b.until(phone, "", chromedp.SendKeys("#code", outbox.Code(phone)+"\r"))
	b.until("小明", "", chromedp.Click(chromedp.CSS("[name=link_wechat] + button")))
	b.until("Work laptop", "", b.open("/security/passkeys"))
	b.until("Save your recovery codes", "methods-recovery", chromedp.SendKeys("#name", "Laptop"), usePasskey)
	b.until("type in this key", "methods-totp", b.open("/security/totp"))
	secret := browser.Read(b.Browser, chromedp.Text("#secret"))
	assert.Contains(t, b.scan(), "secret="+secret)
	nextCode := func() chromedp.Action[chromedp.Void] {
		store.Advance(30 * time.Second)
		code, err := totp.GenerateCode(secret, store.Now())
		require.NoError(t, err)
		return chromedp.SendKeys("#code", code+"\r")
	}
	b.until("Laptop", "methods-security", nextCode())

	b.signOut()
	b.until(home, "", b.open("/login"), usePasskey)
	b.signOut()
	b.until("Two-step verification", "methods-second-factor", b.open("/login"), chromedp.Click(chromedp.CSS(`a[href$="/wechat"]`)))
	b.until(home, "", usePasskey)
	b.signOut()
	b.until("Enter the code sent", "", b.open("/login/sms"), chromedp.SendKeys("#phone", "13800138000\r"))
	b.until("Two-step verification", "", chromedp.SendKeys("#code", outbox.Code(phone)+"\r"))
	b.until(home, "", nextCode())
}
