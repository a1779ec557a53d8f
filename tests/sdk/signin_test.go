package sdk_test

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	authsdk "authcenter/sdk"
	"authcenter/sdk/authhttp"
	"authcenter/tests/harness"
	"authcenter/tests/visitor"
)

func TestAWebAppSignsPeopleInAndOut(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		s.Admin().NewUser("lilei", "Editor")
		for _, subPath := range []string{"", "/wiki"} {
			a := newWebApp(s, subPath, nil)
			for _, instance := range []int{0, 1} {
				browser := a.browser()
				browser.Header.Set(instanceHeader, strconv.Itoa(instance))
				browser.Open(a.url+"/public").Shows(200, "Hello, stranger")
				form := browser.Open(a.url + "/pages/%E6%9D%8E?a=1&b=x%26y")
				// Another instance finishes what this one began.
				browser.Header.Set(instanceHeader, strconv.Itoa(1-instance))
				page := form.SignIn("lilei", harness.Password).Shows(200, "Hello, lilei")
				assert.Equal(t, a.url+"/pages/%E6%9D%8E?a=1&b=x%26y", page.URL.String())
				assert.Equal(t, "lilei", s.Verify(tokenIn(page.Body), "").Is(200).Str("username"))
				cookie := a.cookieOf(browser)
				assert.NotContains(t, cookie, ";", "the cookie of the sign-in is gone")
				assert.NotRegexp(t, harness.AnyJWT, cookie)

				browser.Open(a.url+"/public").Shows(200, "Hello, lilei")
				browser.Open(a.url+"/publish").Shows(200, "Hello, lilei")
				browser.Open(a.url+"/admin").Shows(403, "You do not have access", "Use another account")
				assert.Equal(t, "PERMISSION_DENIED", a.script(instance, cookie).Get("//admin").Is(403).Str("code"))
				browser.Header.Set("Accept-Language", "zh-CN,zh;q=0.9")
				browser.Open(a.url+"/admin").Shows(403, "您无权访问此页面")
				browser.Header.Del("Accept-Language")

				assert.NotEqual(t, 303, a.script(instance, cookie).Get("//auth/logout").Status, "a link signs nobody out")
				page.Submit().Shows(200, "Password")
				assert.NotContains(t, a.cookieOf(browser), cookie)
				harness.Eventually(t, "a copy of the cookie is refused", func() bool { return a.script(2, cookie).Get("//").Status == 401 })
			}
		}
	})
}

func TestALogoutElsewhereReachesTheAppByTheFeedAlone(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		a := newWebApp(s, "", nil)
		browser, cookie, token := a.signIn()
		for i, instance := range a.instances {
			instance.catchUp(s)
			a.script(i, cookie).Get("//").Is(200)
			asked := instance.count("verify")
			for range 20 {
				a.script(i, cookie).Get("//publish").Is(200)
			}
			assert.Equal(t, asked, instance.count("verify"))
		}
		browser.Open("/logout").Submit().Shows(200, "You are signed out")
		for i, instance := range a.instances {
			instance.comesToKnow(token, "", authsdk.ErrTokenRevoked)
			assert.Equal(t, "TOKEN_REVOKED", a.script(i, cookie).Get("//").Is(401).Str("code"))
			assert.Zero(t, instance.count("introspect"))
		}
		browser.Open(a.url+"/").Shows(200, "Password")
	})
}

func TestTheCallbackTakesOnlyTheAnswerToThisBrowsersSignIn(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start()
	a := newWebApp(s, "", nil)
	// begin stops short of the callback, and gives its query.
	begin := func(browser *visitor.Visitor) url.Values {
		follow := browser.Client.CheckRedirect
		defer func() { browser.Client.CheckRedirect = follow }()
		browser.Client.CheckRedirect = func(next *http.Request, via []*http.Request) error {
			if strings.HasSuffix(next.URL.Path, "/auth/callback") {
				return http.ErrUseLastResponse
			}
			return follow(next, via)
		}
		page := browser.Open(a.url + "/auth/login?return_to=/wanted")
		if page.Status == 200 {
			page = page.SignIn("admin", harness.AdminPassword)
		}
		return page.LeavesFor(a.url + "/auth/callback")
	}
	finish := func(browser *visitor.Visitor, answer url.Values) *visitor.Page {
		return browser.Open(a.url + "/auth/callback?" + answer.Encode())
	}
	ours, other := a.browser(), a.browser()
	theirs := begin(other)
	finish(ours, theirs).Shows(401, "Sign in")
	for _, change := range []url.Values{{"code": theirs["code"]}, {"code": {""}}, {"iss": {"https://other.example"}}, {"iss": nil}, {"state": {""}}} {
		answer := begin(ours)
		for name, value := range change {
			answer[name] = value
		}
		finish(ours, answer).Shows(401)
		ours.Open(a.url+"/public").Shows(200, "stranger")
	}

	// Two tabs, finished in the other order.
	first, second := begin(ours), begin(ours)
	finish(ours, second).Shows(200, "Hello, admin")
	earlier := a.cookieOf(ours)
	assert.Equal(t, "/wanted", finish(ours, first).Shows(200, "Hello, admin").URL.Path)
	a.instances[0].catchUp(s)
	a.script(0, earlier).Get("//").Is(200)
	finish(ours, first).Shows(401)

	a.admin.NewUser("lilei")
	a.admin.Put("/applications/"+a.id, JSON{"allowed_role_ids": []string{a.admin.RoleID("Admin")}}).Is(200)
	a.browser().Open(a.url+"/").SignIn("lilei", harness.Password).Shows(403, "You do not have access")
}

func TestASignInReturnsOnlyToTheAppsOwnPages(t *testing.T) {
	t.Parallel()
	a := newWebApp(harness.Embedded(t).Start(), "", nil)
	browser, _, _ := a.signIn()
	for _, wanted := range []string{"", "https://other.example/", "//other.example", `/\other.example`, "@other.example", ".other.example", "/\r\nX: y", "*", "/" + strings.Repeat("a", 2000)} {
		assert.Equal(t, a.url+"/", browser.Open(a.url+"/auth/login?return_to="+url.QueryEscape(wanted)).Shows(200, "Hello").URL.String(), wanted)
	}
	long := "/"
	for len(long) < 1970 {
		long += rand.Text()
	}
	assert.Equal(t, a.url+long, browser.Open(a.url+"/auth/login?return_to="+long).Shows(200, "Hello").URL.String())

	stranger := a.browser()
	for range 40 {
		stranger.Open(a.url+"/").Shows(200, "Password")
	}
	assert.Less(t, len(a.cookieOf(stranger)), 4000, "sign-ins that were never finished do not pile up")
}

func TestOnlyANavigationIsSentToSignInAndNoOtherSiteCanPost(t *testing.T) {
	t.Parallel()
	a := newWebApp(harness.Embedded(t).Start(), "", nil)
	_, cookie, _ := a.signIn()
	for instance := range 2 {
		nobody := a.script(instance, "").With("Accept", "text/html")
		nobody.Get("//").Is(303)
		assert.Contains(t, nobody.Post("//", "").Is(401).Body, "/auth/login")
		assert.Equal(t, "INVALID_TOKEN", nobody.With("Sec-Fetch-Mode", "cors").Get("//").Is(401).Str("code"))
		a.script(instance, "").As(a.admin.Token).Get("//").Is(401)

		someone := a.script(instance, cookie)
		someone.With("Origin", a.url).Post("//", "").Is(200)
		for _, path := range []string{"//", "//auth/logout"} {
			someone.With("Origin", "http://sibling.localhost").Post(path, "").Is(403)
			assert.Empty(t, newCookie(someone.With("Sec-Fetch-Site", "same-site").Post(path, "").Is(403)))
		}
		someone.With("Sec-Fetch-Site", "cross-site").Get("//").Is(200)
	}
}

func TestTheCookieOpensOnlyForItsAppAndItsSecrets(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start()
	a, other := newWebApp(s, "", nil), newWebApp(s, "", nil)
	_, cookie, _ := a.signIn()
	_, foreign, _ := other.signIn()
	name, value, _ := strings.Cut(cookie, "=")
	foreignName, foreignValue, _ := strings.Cut(foreign, "=")
	assert.NotEqual(t, name, foreignName)
	for _, bad := range []string{"", "x", foreignValue, value[:len(value)-4], value + "AAAA", "AAAA" + value[4:], strings.Repeat("A", 8000), a.admin.Token} {
		a.script(0, name+"="+bad).Get("//").Is(401)
	}

	newer := strings.Repeat("n", 32)
	status := func(secrets ...string) int {
		return ask(a.withHTTP(a.instances[0], authhttp.SignInConfig{AppURL: a.url, CookieSecrets: secrets}), "/", http.Header{"Cookie": {cookie}}).Code
	}
	assert.Equal(t, 200, status(newer, a.config.ClientSecret))
	assert.Equal(t, 401, status(newer))

	secure := a.withHTTP(a.instances[0], authhttp.SignInConfig{AppURL: "https://wiki.example.com", OnError: func(w http.ResponseWriter, _ *http.Request, failure *authhttp.Error) {
		http.Error(w, "our own "+string(failure.Code), failure.Status)
	}})
	assert.Regexp(t, `^__Host-\S+; Path=/; Max-Age=3600; HttpOnly; Secure; SameSite=Lax$`, ask(secure, "/auth/login", nil).Header().Get("Set-Cookie"))
	assert.Equal(t, "our own INVALID_TOKEN\n", ask(secure, "/", nil).Body.String())
}

func TestSomeoneWithTheLongestTokenStillFitsOneCookie(t *testing.T) {
	t.Parallel()
	a := newWebApp(harness.Embedded(t).Start(), "", nil)
	longest := 0
	for i := 0; ; i++ {
		a.admin.Grant(a.admin.ID, a.admin.NewRole(fmt.Sprint("r", i, rand.Text(), strings.ToLower(rand.Text())), 1)).Is(201)
		if i%4 != 0 {
			continue
		}
		_, cookie, token := a.signIn()
		require.Less(t, len(cookie), 3600)
		if longest = max(longest, len(token)); strings.Contains(harness.Claims(t, token).Get("omitted").Raw, "roles") {
			break
		}
	}
	assert.Greater(t, longest, 3600)
}

func TestAMalformedSignInConfigIsRefusedAtStart(t *testing.T) {
	t.Parallel()
	const server, app = "http://localhost", "https://wiki.example.com"
	good := authhttp.AuthConfig{AuthServerURL: server, ClientID: "wiki", ClientSecret: strings.Repeat("s", 32)}
	for named, c := range map[string]struct {
		client authhttp.AuthConfig
		signIn authhttp.SignInConfig
	}{
		"ClientID":      {authhttp.AuthConfig{AuthServerURL: server}, authhttp.SignInConfig{AppURL: app}},
		"AppURL":        {good, authhttp.SignInConfig{AppURL: "wiki.example.com"}},
		"CookieSecrets": {good, authhttp.SignInConfig{AppURL: app, CookieSecrets: []string{""}}},
		"origin":        {good, authhttp.SignInConfig{AppURL: app, TrustedOrigins: []string{"*"}}},
	} {
		_, err := authhttp.NewClient(c.client).SignIn(c.signIn)
		assert.ErrorContains(t, err, named)
	}
}
