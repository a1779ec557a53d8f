//go:build interop

package console

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

// stacksItsControls demands that the card's buttons and boxes run down it in the order of the markup, each as wide as its form.
func (b tab) stacksItsControls(name string) {
	b.T.Helper()
	assert.Empty(b.T, run[[]string](b, `() => [...document.querySelectorAll(".card > form:not([hidden]) > :is(.button, .field)")].filter((control, i, all) => {
		const box = control.getBoundingClientRect(), above = all[i - 1]?.getBoundingClientRect();
		return box.top < above?.bottom || Math.abs(box.width - control.parentElement.clientWidth) > 1;
	}).map((control) => control.innerText)`), name)
}

func TestHostedPagesAtBothWidthsInBothSchemes(t *testing.T) {
	s := harness.Embedded(t).Start()
	admin := s.Admin()
	admin.Post("/users", harness.JSON{"username": "li", "email": "li@example.com", "password": harness.Password}).Is(201)
	s.Post("/auth/password/forgot", harness.JSON{"email": "li@example.com"}).Is(202)
	terminal := admin.Post("/applications", harness.JSON{"name": "Terminal", "public": true, "grant_types": []string{"urn:ietf:params:oauth:grant-type:device_code"}}).Is(201)
	device := s.With("Content-Type", "application/x-www-form-urlencoded").Post("//oauth/device_authorization", "client_id="+terminal.Str("client_id")).Is(200)

	b := newTab(t, s.URL)
	visit := func(name, address, title string) {
		t.Helper()
		path := strings.TrimPrefix(address, s.URL)
		if !strings.Contains(path, "?") {
			path += "?"
		}
		b.look(1280, "light")
		b.open(path+"&ui_locales=en", title)
		b.inspect("hosted-" + name)
		b.stacksItsControls(name)
		b.look(360, "dark")
		b.open(path+"&ui_locales=zh-CN", "AuthCenter")
		b.inspect("hosted-" + name + "-phone-dark-zh")
		b.stacksItsControls(name)
	}
	visit("login", "/login", "Forgot password?")
	visit("register", "/register", "Create an account")
	visit("sms", "/login/sms", "Sign in with a code")
	visit("qr", "/login/qr", "Sign in with your phone")
	visit("forgot", "/password/forgot", "Reset your password")
	visit("reset", doubles.OutboxOf(s).Link("li@example.com", "/password/reset"), "Choose a new password")
	visit("refusal", "/login?client_id=unknown", "That did not work")

	b.signIn("li", harness.Password)
	visit("logout", "/logout", "Stay signed in")
	visit("device", "/device", "Code")
	visit("device-approve", device.Str("verification_uri_complete"), device.Str("user_code"))
	visit("qr-approve", s.Post("/auth/qr/start", nil).Str("url"), "Sign in on the other device?")
	visit("password", "/security/password", "Current password")
	visit("email", "/security/email", "Your e-mail address")
	visit("totp", "/security/totp", "type in this key")
	visit("passkey", "/security/passkeys", "Work laptop")
}
