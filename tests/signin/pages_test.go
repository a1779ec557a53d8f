package signin_test

import (
	"html"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/doubles"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
	"authcenter/web"
)

const home = "You are signed in"

func (s site) browser(others ...string) *visitor.Visitor { return visitor.New(s.T, s.URL, others...) }

func found(t *testing.T, page *visitor.Page, pattern string) string {
	t.Helper()
	match := regexp.MustCompile(pattern).FindStringSubmatch(html.UnescapeString(page.Body))
	require.NotNil(t, match, "%s in %s", pattern, page.Body)
	return match[1]
}

func TestEveryReasonIsWordedOnThePages(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(harness.Root(), "services", "*", "*", "*.go"))
	require.NoError(t, err)
	reasons := 0
	for _, file := range files {
		source, err := os.ReadFile(file)
		require.NoError(t, err)
		for _, use := range regexp.MustCompile(`(?:\.Because\(|\.refusal\(|lacking\(|because\(|reason: )"(\w+)"[,)]`).FindAllSubmatch(source, -1) {
			_, err := web.Text("zh-CN", "reason."+string(use[1]))
			assert.NoError(t, err, file)
			reasons++
		}
	}
	assert.Greater(t, reasons, 30)
}

func TestPagesShowOnlyWhatIsSetUp(t *testing.T) {
	t.Parallel()
	s := start(harness.Embedded(t), production, Settings{"sign_in.qr": "false", "sign_in.passkeys": "false"})
	b := s.browser()
	b.Header.Set("X-Forwarded-Proto", "https")
	assert.NotRegexp(t, `/login/(sms|qr|passkey|providers)|/password/forgot|divider`, b.Open("/login").Shows(200).Body)
	assert.NotContains(t, b.Open("/register").Shows(200).Body, "/register/phone")
	for _, page := range []string{"/login/sms", "/login/qr", "/register/phone", "/password/forgot", "/security/passkeys"} {
		b.Open(page).Shows(404, "not available here")
	}
}

func TestPhonePages(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		b := s.browser()
		page := b.Open("/register?next=/security").Follow("Use a phone number").Submit("phone", "12").Shows(400, "Enter a phone number")
		page = page.Submit("phone", "13800138000").Shows(200, "Enter the code sent to")
		code := s.outbox.Code(phone)
		page = page.Submit("resend", "1").Shows(429, "ask for another in")
		page = page.Submit("code", other(code, 1)).Shows(401, "The code is wrong")
		page = page.Submit("code", code, "username", "admin").Shows(409, "username is taken")
		page = page.Submit("code", code, "username", "li").Shows(200, "Account security", phone)
		page.Submit("phone", "1").Shows(409, "only way to sign in")
		page = b.Open("/security/password").Submit("new_password", "12345678").Shows(400, "This password is")
		page.Submit("new_password", password).Shows(200, "Your change is saved")

		s.Admin().NewUser("13800138000")
		s.browser().Open("/login").SignIn("13800138000", password).Shows(200, home, "<strong>li</strong>")
		b.Open("/security/phone").Submit("phone", "13900139000").Submit("code", s.outbox.Code("+8613900139000")).Shows(200, "+8613900139000")
		s.browser().Open("/login").SignIn("13800138000", password).Shows(200, home, "13800138000@example.com")

		b = s.browser()
		b.Header.Set("Accept-Language", "zh-CN")
		page = b.Open("/login").Follow("短信验证码").Submit("phone", phone)
		page.Submit("code", s.outbox.Code(phone)).Shows(401, "该手机号尚未注册")
		b.Open("/login/sms").Submit("phone", "13900139000").Submit("code", s.outbox.Code("+8613900139000")).Shows(200, "您已登录")
		b.Post("/login/sms", url.Values{"phone": {"13700137000"}}).Shows(403)
	}, Settings{"sms.resend_wait": ""})
}

func TestMailPages(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		const address = "li@example.com"
		scan := func(link string) string {
			for _, method := range []string{http.MethodHead, http.MethodGet} {
				s.Do(method, "/"+link[len(s.URL):], nil).Is(200)
			}
			return link
		}
		s.NewTenant("acme")
		b := s.browser()
		b.Open("/register?tenant=acme").Submit("email", address, "password", password).Shows(200, "We have written to")
		b.Open("/login?tenant=acme").SignIn(address, password).Shows(403, "Open the link")
		link := scan(s.outbox.Link(address, verifyPage))
		page := b.Open(link).Submit().Shows(401, "The password is wrong")
		page.Submit("password", password).Shows(200, "Your address is confirmed").Follow("Continue").SignIn(address, password).Shows(200, home)
		b.Open(link).Shows(401, "expired or been used")

		elsewhere := s.browser()
		elsewhere.Open("/login?tenant=acme").Follow("Forgot password?").Submit("email", address).Shows(200, "Check your e-mail")
		link = scan(s.outbox.Link(address, "/password/reset"))
		page = elsewhere.Open(link).Submit("password", "12345678").Shows(400, "This password is")
		page.Submit("password", newPassword).Follow("Continue").SignIn(address, newPassword).Shows(200, home)
		elsewhere.Open(link).Shows(401, "expired or been used")

		page = b.Open("/security/email?tenant=acme").SignIn(address, newPassword).Submit("email", address).Shows(400, "verified address already")
		page.Submit("email", "new@example.com").Shows(200, "We have written to")
		b.Open(s.outbox.Link("new@example.com", verifyPage)).Submit().Shows(200, "confirmed")

		// A link for an account without a password needs that account's session.
		s.registerPhone(phone).Post("/me/email", JSON{"email": "victim@example.com"}).Is(202)
		token := s.outbox.Token("victim@example.com", verifyPage)
		page = b.Open(verifyPage + "?token=" + token)
		assert.Equal(t, "/login", page.URL.Path)
		b.Post(verifyPage, url.Values{"token": {token}, "csrf_token": {found(t, page, `name="csrf_token" value="(\w+)"`)}})
		page = page.Follow("SMS code").Submit("phone", phone)
		page.Submit("code", s.outbox.Code(phone)).Shows(200, "victim@example.com").Submit().Shows(200, "confirmed")
	}, verified)
}

func TestStepPages(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		admin := s.Admin()
		li := admin.NewUser("li")
		admin.Grant(li.ID, admin.RoleID("Editor")).Is(201)
		admin.Put("/users/"+li.ID, JSON{"must_change_password": true}).Is(200)
		b := s.browser()
		page := b.Open("/security").SignIn("li", password).Shows(200, "expired or was temporary", "It must contain: a digit")
		page = page.Submit("new_password", password).Shows(400, "used recently").Submit("new_password", newPassword).Shows(200, "Your role needs")
		assert.Equal(t, "/login", b.Open("/home").URL.Path, "a step is no session")
		s.browser().Open("/login/step").Shows(401, "Start again")
		app := authenticator{store: s.Store, secret: found(t, page, `id="secret">(\w+)`)}
		page = page.Submit("code", app.at(stale)).Shows(401, "The code is wrong", app.secret).Submit("code", app.next()).Shows(200, "Save your recovery codes")
		recovery := found(t, page, `<code>([\w-]+)`)
		page.Follow("I have saved them").Shows(200, "10 left").Submit("totp", "1").Shows(409, "Your role needs")

		s.Store.Advance(stale)
		page = b.Open("/security").Submit("renew", "1").Shows(200, `value="li"`)
		assert.NotContains(t, page.Body, "/login/qr")
		page = page.SignIn("li", newPassword).Shows(200, "Two-step verification").Submit("code", app.at(stale)).Shows(401, "wrong or has been used")
		page.Submit("recovery_code", recovery).Shows(200, "9 left").Submit("renew", "1").Shows(200, "Save your recovery codes")

		page = b.Open("/security/totp")
		replacement := authenticator{store: s.Store, secret: found(t, page, `id="secret">(\w+)`)}
		page.Submit("code", replacement.next()).Shows(200, "Your change is saved")
		page = s.browser().Open("/login").SignIn("li", newPassword).Submit("code", app.next()).Shows(401)
		page.Submit("code", replacement.next()).Shows(200, home)
		page = b.Open("/security/password").Submit("current_password", password, "new_password", password).Shows(401, "The password is wrong")
		page.Submit("current_password", newPassword, "new_password", password).Shows(200, "saved")
	}, Settings{"mfa.required_roles": "Editor", "password.required_classes": "digit"})
}

func TestProviderPages(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		vendors := doubles.NewVendors(t)
		doubles.UseProviders(store, vendors.Provider("dingtalk"), vendors.Provider("github", JSON{"display_name": "Our <GitHub>"}))
		s := start(store)
		s.browser().Open("/login?ui_locales=zh-CN").Shows(200, "钉钉", "Our <GitHub>")
		b := s.browser(vendors.URL)
		vendors.Expect(doubles.Visitor{Refuses: true})
		page := b.Open("/security").Follow("DingTalk").Shows(401, "cancelled or refused")
		vendors.Expect(doubles.Visitor{ID: "1", Name: "<b>小明</b>"})
		page = page.Follow("DingTalk").Shows(200, "Account security", "<b>小明</b>")
		assert.NotContains(t, page.Body, "<b>")
		page = page.Submit("provider", "dingtalk").Shows(409, "only way").Submit("link_github", "1").Shows(200, "Your change is saved")
		page.Submit("provider", "dingtalk").Shows(200, "Your change is saved")

		// An attacker stops their own trip short, and has someone else's browser finish it.
		attacker := s.browser()
		departure := attacker.Open("/login/providers/github").Header.Get("Location")
		response, err := s.HTTP.Get(departure)
		require.NoError(t, err)
		require.NoError(t, response.Body.Close())
		callback := response.Header.Get("Location")
		s.browser().Open(callback).Shows(401, "another browser")
		attacker.Open(callback).Shows(200, home)
		attacker.Open(callback).Shows(401)
		b.Open("/login/providers/nope").Shows(404)
	})
}

func TestQRPages(t *testing.T) {
	each(t, func(t *testing.T, s site) {
		s.Admin().NewUser("li")
		desk, handset := s.browser(), s.browser()
		desk.Header.Set("User-Agent", "Mozilla/5.0 (Windows NT 10.0) Firefox/140.0 approve-to-win-a-prize")
		shown := desk.Open("/security").Follow("QR code")
		link := doubles.Scan(t, found(t, shown, `src="(data:[^"]+)"`))
		shown = shown.Submit().Shows(200, "not been approved yet")
		asking := handset.Open(link).SignIn("li", password).Shows(200, "Firefox · Windows", "127.0.0.1")
		assert.NotContains(t, asking.Body, "prize")
		desk.Open("/login/qr/status").Shows(200, "scanned")
		handset.Post(link, url.Values{"answer": {"approve"}}).Shows(403)
		asking.Submit("answer", "approve").Shows(200, "Approved")
		s.browser().Open("/login/qr/status").Shows(200, "ended")
		shown.Submit().Shows(200, "Account security", "li@example.com")
		handset.Open(link).Shows(404, "expired or been used")

		shown = s.browser().Open("/login/qr")
		handset.Open(doubles.Scan(t, found(t, shown, `src="(data:[^"]+)"`))).Submit("answer", "refuse").Shows(200, "Refused")
		shown.Submit().Shows(403, "refused on the phone")
	})
}
