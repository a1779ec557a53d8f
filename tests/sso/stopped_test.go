package sso

import (
	"net/url"
	"regexp"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/net/html"

	"authcenter/models"
	"authcenter/repository"
	. "authcenter/tests/harness" //nolint:staticcheck // the scenarios read better without the prefix
	"authcenter/tests/visitor"
)

// reviewed returns once a server has sent every logout that is owed by now.
func reviewed(s *Server) {
	require.NoError(s.T, s.App.Sessions.ReviewLogouts(s.T.Context()))
	s.Store.Advance(0)
}

func TestBackChannelLogoutFollowsWhateverStopsASession(t *testing.T) {
	type scene struct {
		*Server
		admin, user *Person
		app, role   string
	}
	inAnHour := func(s scene) time.Time { return s.Store.Now().Add(time.Hour) }
	tenantOf := func(s scene) string { return "/tenants/" + s.admin.Get("/tenant").Str("id") }
	for name, stop := range map[string]func(scene){
		"the session expires":    func(s scene) { s.Store.Advance(8 * 24 * time.Hour) },
		"the role is taken away": func(s scene) { s.admin.Delete("/users/" + s.user.ID + "/roles/" + s.role).Is(204) },
		"the role is disabled":   func(s scene) { s.admin.Put("/roles/"+s.role, JSON{"status": "inactive"}).Is(200) },
		"the grant expires": func(s scene) {
			s.admin.Post("/users/"+s.user.ID+"/roles", JSON{"role_id": s.role, "expires_at": inAnHour(s)}).Is(201)
			reviewed(s.Server)
			s.Store.Advance(61 * time.Minute)
		},
		"a role needs a second factor": func(s scene) { s.admin.Grant(s.user.ID, s.admin.RoleID("Editor")).Is(201) },
		"other roles are admitted":     func(s scene) { s.admin.Put(s.app, JSON{"allowed_role_ids": []string{s.admin.RoleID("Admin")}}).Is(200) },
		"the application is disabled":  func(s scene) { s.admin.Put(s.app, JSON{"status": "inactive"}).Is(200) },
		"the application is deleted":   func(s scene) { s.admin.Delete(s.app).Is(204) },
		"the tenant is deleted": func(s scene) {
			id := models.ID(s.admin.Get("/tenant").Str("id"))
			s.Admin().Delete(tenantOf(s)).Is(204)
			Eventually(s.T, "the tenant is purged", func() bool {
				_, err := s.App.Store.Tenants.Get(s.T.Context(), id, id)
				return err != nil
			})
		},
		"the tenant expires": func(s scene) {
			s.Admin().Put(tenantOf(s), JSON{"expires_at": inAnHour(s)}).Is(200)
			s.Store.Advance(61 * time.Minute)
		},
	} {
		t.Run(name, func(t *testing.T) {
			Each(t, func(t *testing.T, s *Server) {
				admin, app := s.NewTenant("acme"), listen(t)
				role := admin.NewRole("Staff", 5)
				wiki, user := register(admin, JSON{"backchannel_logout_uri": app.URL, "allowed_role_ids": []string{role}}), admin.NewUser("lilei", "Staff")
				tokens := wiki.enter(signedInTo(s, "acme", "lilei", Password))
				admin.Put("/applications/"+wiki.id, JSON{"name": "Renamed"}).Is(200)
				reviewed(s)
				require.Zero(t, app.calls.Load())

				stop(scene{s, admin, user, "/applications/" + wiki.id, role})
				assert.Equal(t, user.ID, Claims(t, app.await(t, tokens)).Get("sub").String())
			}, Settings{"oidc.tenants_reach_private_networks": "true", "mfa.required_roles": "Editor"})
		})
	}
}

func TestOnlyASessionThatHasStoppedIsLoggedOutAndOnce(t *testing.T) {
	EachStore(t, func(t *testing.T, store *Store) {
		s, other, app := store.Start(), store.Start(), listen(t)
		admin := s.Admin()
		editor, lilei := admin.RoleID("Editor"), admin.NewUser("lilei", "Editor")
		wiki := register(admin, JSON{"backchannel_logout_uri": app.URL, "allowed_role_ids": []string{editor}})
		tokens := wiki.enter(signedIn(s, "lilei", Password))
		for range 2 {
			store.Advance(6 * 24 * time.Hour)
			reviewed(other)
			tokens = wiki.refresh(tokens.Str("refresh_token")).Is(200)
		}
		require.Zero(t, app.calls.Load())

		admin = s.Admin()
		admin.Delete("/users/" + lilei.ID + "/roles/" + editor).Is(204)
		store.Advance(0)
		AtOnce(8, func(i int) error { return []*Server{s, other}[i%2].App.Sessions.ReviewLogouts(t.Context()) })
		app.await(t, tokens)
		reviewed(s)
		assert.EqualValues(t, 1, app.calls.Load())

		// The application has dropped the session, so the role's return must not revive it.
		admin.Grant(lilei.ID, editor).Is(201)
		refused(t, wiki.refresh(tokens.Str("refresh_token")), 400, "invalid_grant")
	})
}

func TestASessionThatStoppedWhileNoServerRanIsLoggedOut(t *testing.T) {
	Each(t, func(t *testing.T, s *Server) {
		admin, app := s.Admin(), listen(t)
		browser, fields := signedIn(s, "admin", AdminPassword), JSON{"backchannel_logout_uri": app.URL}
		disabled := register(admin, fields)
		first, second := disabled.enter(browser), register(admin, fields).enter(browser)
		reviewed(s)
		s.Stop()

		// The second is as the first release stored it.
		ctx, id := t.Context(), models.ID(Claims(t, second.Str("id_token")).Get("sid").String())
		idle := must(s.Store.Open(&Buffer{}))
		require.NoError(t, idle.Store.OwedLogouts.Delete(ctx, idle.DefaultTenant, id))
		must(idle.Store.Sessions.Update(ctx, idle.DefaultTenant, id, func(session *models.Session) error {
			session.LogoutOwed = true
			return nil
		}))
		for _, step := range repository.Steps {
			if step.Name == "owed logouts" {
				require.NoError(t, step.Run(ctx, idle.Store))
				require.NoError(t, step.Run(ctx, idle.Store))
			}
		}
		require.NoError(t, idle.Applications.Delete(ctx, must(idle.Authz.Subject(ctx, idle.DefaultTenant, models.ID(admin.ID))), models.ID(disabled.id)))
		require.NoError(t, idle.Close())

		s = s.Store.Start()
		app.await(t, first)
		assert.Empty(t, app.logoutOf(t, second))
		s.Stop()
		s.Store.Advance(8 * 24 * time.Hour)
		s.Store.Start()
		app.await(t, second)
	})
}

func framesOf(page *visitor.Page) (addresses []string) {
	for _, match := range regexp.MustCompile(`<iframe src="([^"]*)" sandbox`).FindAllStringSubmatch(page.Body, -1) {
		addresses = append(addresses, html.UnescapeString(match[1]))
	}
	return addresses
}

func TestFrontChannelLogout(t *testing.T) {
	const out, bye = "https://wiki.example/out?a=1", "https://wiki.example/bye"
	Each(t, func(t *testing.T, s *Server) {
		admin := s.Admin()
		wiki := register(admin, JSON{"frontchannel_logout_uri": out, "grant_types": []string{"authorization_code"}})
		crm := register(admin, JSON{"post_logout_redirect_uris": []string{bye}})
		for _, address := range []string{"https://other.example/out", "javascript:alert(1)", "app.example:///out"} {
			admin.Put("/applications/"+wiki.id, JSON{"frontchannel_logout_uri": address}).Fails(400, "INVALID_PARAMS", "frontchannel_logout_uri")
		}
		frameOf := func(tokens *Reply) []string {
			return []string{out + "&" + url.Values{"iss": {s.URL}, "sid": {Claims(t, tokens.Str("id_token")).Get("sid").String()}}.Encode()}
		}
		browser, elsewhere := signedIn(s, "admin", AdminPassword), signedIn(s, "admin", AdminPassword)
		here, there := wiki.enter(browser), wiki.enter(elsewhere)
		s.Store.Advance(time.Hour)

		page := browser.Open("/oauth/logout?" + values("id_token_hint", crm.enter(browser).Str("id_token"), "post_logout_redirect_uri", bye, "state", "s").Encode())
		assert.Equal(t, frameOf(here), framesOf(page.Shows(200, `href="`+bye+`?state=s"`)))
		assert.Contains(t, page.Header.Get("Content-Security-Policy"), "frame-src")
		assert.NotContains(t, browser.Open("/home").Shows(200, "Password").Header.Get("Content-Security-Policy"), "frame-src")

		page = elsewhere.Open("/logout").Submit()
		assert.Equal(t, frameOf(there), framesOf(page))
		page.Follow("Continue").Shows(200, "You are signed out")
	})
}

func TestLogoutWithOnlyAReturnAddressAsksAndSignsOut(t *testing.T) {
	const bye = "https://wiki.example/bye"
	Each(t, func(t *testing.T, s *Server) {
		register(s.Admin(), JSON{"post_logout_redirect_uris": []string{bye}})
		leave := func(address string) *visitor.Page {
			browser := signedIn(s, "admin", AdminPassword)
			question := browser.Open("/oauth/logout?state=s&post_logout_redirect_uri="+address).Shows(200, "Sign out?")
			browser.Open("/home").Shows(200, "You are signed in")
			defer func() { browser.Open("/home").Shows(200, "Password") }()
			return question.Submit()
		}
		assert.Equal(t, "s", leave(bye).LeavesFor(bye).Get("state"))
		leave("https://evil.example").Shows(200, "You are signed out").Lacks("evil.example")
	})
}
