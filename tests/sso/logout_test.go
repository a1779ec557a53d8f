package sso

import (
	"context"
	"net/http"
	"net/http/httptest"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/repository"
	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
	"authcenter/tests/visitor"
)

func TestLogoutByAnApplication(t *testing.T) {
	const bye = "https://wiki.example/bye"
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		wiki, crm := register(admin, JSON{"post_logout_redirect_uris": []string{bye}}), register(admin, nil)
		browser, elsewhere := signedIn(s, "admin", AdminPassword), signedIn(s, "admin", AdminPassword)
		hint, theirs, other := wiki.enter(browser).Str("id_token"), wiki.enter(elsewhere), crm.enter(browser)
		logout := func(pairs ...string) *visitor.Page { return browser.Open("/oauth/logout?" + values(pairs...).Encode()) }

		logout("id_token_hint", hint, "post_logout_redirect_uri", "https://evil.example").Shows(400)
		logout("id_token_hint", hint, "client_id", crm.clientID).Shows(400)
		logout("id_token_hint", other.Str("access_token")).Shows(400)
		logout("id_token_hint", theirs.Str("id_token")).Shows(200, "Sign out?")
		s.Verify(other.Str("access_token"), "").Is(200)

		s.Store.Advance(24 * time.Hour)
		assert.Equal(t, "a&b", logout("id_token_hint", hint, "post_logout_redirect_uri", bye, "state", "a&b").LeavesFor(bye).Get("state"))
		refused(t, crm.refresh(other.Str("refresh_token")), 400, "invalid_grant")
		theirs = wiki.refresh(theirs.Str("refresh_token")).Is(200)

		// With no cookie, the hint alone says which sign-in to end.
		browser.Post("/oauth/logout", values("id_token_hint", theirs.Str("id_token"))).Shows(200, "You are signed out")
		elsewhere.Open("/home").Shows(200, "Password")

		browser.Open("/login").SignIn("admin", AdminPassword)
		logout("client_id", wiki.clientID, "post_logout_redirect_uri", bye).Shows(200, "Sign out?").Submit().LeavesFor(bye)
		browser.Open("/home").Shows(200, "Password")
	})
}

// listener is an application's back-channel endpoint.
type listener struct {
	*httptest.Server
	status, calls atomic.Int32
	accepted      sync.Map
}

func listen(t *testing.T) *listener {
	l := &listener{}
	l.status.Store(200)
	l.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		status, token := l.status.Load(), r.PostFormValue("logout_token")
		if l.calls.Add(1); status == 200 {
			l.accepted.Store(Claims(t, token).Get("sid").String(), token)
		}
		w.WriteHeader(int(status))
	}))
	t.Cleanup(l.Close)
	return l
}

func (l *listener) logoutOf(t *testing.T, tokens *Reply) string {
	token, _ := l.accepted.Load(Claims(t, tokens.Str("id_token")).Get("sid").String())
	text, _ := token.(string)
	return text
}

func (l *listener) await(t *testing.T, tokens *Reply) string {
	t.Helper()
	Eventually(t, "the application hears of the logout", func() bool { return l.logoutOf(t, tokens) != "" })
	return l.logoutOf(t, tokens)
}

func TestBackChannelLogout(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin, app := s.Admin(), listen(t)
		wiki := register(admin, JSON{"backchannel_logout_uri": app.URL})
		lilei := admin.NewUser("lilei")
		browser := signedIn(s, "lilei", Password)
		first, second := wiki.enter(browser), wiki.enter(signedIn(s, "lilei", Password))

		app.status.Store(503)
		browser.Open("/logout").Submit()
		Eventually(t, "the first try has failed", func() bool { return app.calls.Load() > 0 })
		app.status.Store(200)
		token := app.await(t, first)
		claims := Claims(t, token)
		assert.Equal(t, "logout+jwt", TokenHeader(t, token).Get("typ").String())
		assert.Equal(t, `["`+s.URL+`","`+wiki.clientID+`","`+lilei.ID+`",{"http://schemas.openid.net/event/backchannel-logout":{}}]`, claims.Get("[iss,aud,sub,events,nonce]").Raw)
		browser.Open("/oauth/logout?id_token_hint=" + token).Shows(400)
		assert.Empty(t, app.logoutOf(t, second))

		lilei.Post("/me/password", JSON{"current_password": Password, "new_password": AdminPassword}).Is(204)
		app.await(t, second)
		third := wiki.enter(signedIn(s, "lilei", AdminPassword))
		admin.Delete("/users/" + lilei.ID).Is(204)
		app.await(t, third)

		givenUp := func(admin *Person, reason string) func() bool {
			return func() bool {
				return strings.Contains(admin.Get("/audit?action=sso.backchannel_logout").Is(200).Body, reason)
			}
		}
		// Another tenant's admin cannot make us call into our own network.
		foreign, inside := s.NewTenant("acme"), listen(t)
		browser = signedInTo(s, "acme", "admin", AdminPassword)
		register(foreign, JSON{"backchannel_logout_uri": inside.URL}).enter(browser)
		browser.Open("/logout").Submit()
		Eventually(t, "the address is refused", givenUp(foreign, "private"))
		assert.Zero(t, inside.calls.Load())

		app.status.Store(502)
		browser = signedIn(s, "admin", AdminPassword)
		wiki.enter(browser)
		calls := app.calls.Load()
		browser.Open("/logout").Submit()
		Eventually(t, "the first try has failed", func() bool { return app.calls.Load() > calls })
		s.Store.Advance(24 * time.Hour)
		Eventually(t, "we give up after a day", givenUp(s.Admin(), "502"))
	})
}

// dyingUsers ends its goroutine right after a write, as a crash would.
type dyingUsers struct{ repository.Users }

func (u dyingUsers) Update(ctx context.Context, tenant, id models.ID, change func(*models.User) error) (*models.User, error) {
	user, err := u.Users.Update(ctx, tenant, id, change)
	if err == nil {
		runtime.Goexit()
	}
	return user, err
}

func TestBackChannelLogoutSurvivesACrash(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin, app := s.Admin(), listen(t)
		tokens := register(admin, JSON{"backchannel_logout_uri": app.URL}).enter(signedIn(s, "admin", AdminPassword))
		s.Stop()

		doomed, err := s.Store.Open(&Buffer{})
		require.NoError(t, err)
		doomed.Store.Users = dyingUsers{doomed.Store.Users}
		AtOnce(1, func(int) error { return doomed.Sessions.EndAll(t.Context(), doomed.DefaultTenant, models.ID(admin.ID)) })
		require.NoError(t, doomed.Close())

		s.Store.Advance(time.Minute)
		s.Store.Start()
		app.await(t, tokens)
	})
}

func TestTheApplicationsOfASuspendedTenantAreTold(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		foreign, app := s.NewTenant("acme"), listen(t)
		entered := register(foreign, JSON{"backchannel_logout_uri": app.URL}).enter(signedInTo(s, "acme", "admin", AdminPassword))
		s.Admin().Post("/tenants/"+foreign.Get("/tenant").Is(200).Str("id")+"/suspend", nil).Is(200)
		app.await(t, entered)
	}, Settings{"oidc.tenants_reach_private_networks": "true"})
}
