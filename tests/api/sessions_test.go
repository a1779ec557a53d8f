package api_test

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/harness"
)

func TestRefreshRotationGraceAndReuse(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		patient := harness.Settings{"jwt.refresh_grace": "2m"}
		servers := []*harness.Server{store.Start(patient), store.Start(patient)}
		s := servers[0]
		first := s.Admin()
		tabs := harness.AtOnce(20, func(i int) *harness.Reply { return servers[i%2].Refresh(first.RefreshToken) })
		second := s.PersonOf(tabs[0])
		assert.NotEqual(t, first.RefreshToken, second.RefreshToken)
		for _, tab := range tabs {
			assert.Equal(t, second.RefreshToken, tab.Is(200).Str("refresh_token"))
			assert.Equal(t, first.SessionID, tab.Str("session_id"))
		}
		unrelated := s.Admin()

		store.Advance(2 * time.Minute)
		s.Refresh(first.RefreshToken).Fails(401, "REFRESH_TOKEN_USED")
		second.Get("/me").Fails(401, "TOKEN_REVOKED")
		s.Refresh(second.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")

		// The grace covers the token just spent, not older ones.
		s.Refresh(s.Refresh(unrelated.RefreshToken).Is(200).Str("refresh_token")).Is(200)
		s.Refresh(unrelated.RefreshToken).Fails(401, "REFRESH_TOKEN_USED")
	})
}

func TestWithoutGraceOneRefreshWins(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		replies := harness.AtOnce(20, func(int) *harness.Reply { return s.Refresh(admin.RefreshToken) })
		assert.Equal(t, map[int]int{200: 1, 401: 19}, harness.Statuses(replies))
	}, harness.Settings{"jwt.refresh_grace": "0s"})
}

func TestLifetimes(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		busy, idle := s.Admin(), s.Admin()
		busy.Get("/me").Is(200)
		s.Store.Advance(15 * time.Minute)
		s.Verify(busy.Token, "").Fails(401, "TOKEN_EXPIRED")

		// Each refresh extends the session, though memory still holds its first expiry.
		for _, wait := range []time.Duration{35, 50, 50} {
			s.Store.Advance(wait * time.Minute)
			busy = s.PersonOf(busy.Refresh(busy.RefreshToken))
			busy.Get("/me").Is(200)
		}
		s.Refresh(idle.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")

		s.Store.Advance(25 * time.Minute)
		last := s.Refresh(busy.RefreshToken).Is(200)
		assert.LessOrEqual(t, last.Int("expires_in"), 5*60, "no token outlives its session")
		s.Store.Advance(5 * time.Minute)
		s.Verify(last.Str("access_token"), "").Fails(401, "TOKEN_EXPIRED")
		s.Refresh(last.Str("refresh_token")).Fails(401, "INVALID_REFRESH_TOKEN")
	}, harness.Settings{"jwt.refresh_token_expire": "1h", "jwt.session_max_age": "3h"})
}

func TestLogout(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		a, b, c, d := s.Admin(), s.Admin(), s.Admin(), s.Admin()
		for range 2 {
			a.Post("/auth/logout", nil).Is(204)
			s.Post("/auth/logout", JSON{"refresh_token": b.RefreshToken}).Is(204)
		}
		a.Get("/me").Fails(401, "TOKEN_REVOKED")
		b.Get("/me").Fails(401, "TOKEN_REVOKED")
		a.Post("/auth/logout", JSON{"all": true}).Is(204)
		c.Get("/me").Is(200)
		s.Post("/auth/logout", nil).Fails(401, "INVALID_TOKEN")
		s.As("nonsense").Post("/auth/logout", nil).Fails(401, "INVALID_TOKEN")
		s.Post("/auth/logout", JSON{"refresh_token": c.Token}).Fails(401, "INVALID_REFRESH_TOKEN")

		c.Post("/auth/logout", JSON{"all": true}).Is(204)
		again := s.Admin()
		d.Get("/me").Fails(401, "TOKEN_REVOKED")
		again.Get("/me").Is(200)

		s.Store.Advance(time.Hour)
		again.Post("/auth/logout", JSON{"all": true}).Fails(401, "TOKEN_EXPIRED")
		again.Post("/auth/logout", nil).Is(204)
		s.Refresh(again.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")
	})
}

func TestListingAndEndingSessions(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		script := admin.NewUser("lilei")
		phone := s.With("User-Agent", "Mozilla/5.0 (iPhone) Mobile").Login("lilei", password)
		laptop := s.With("User-Agent", "Mozilla/5.0 (X11) \xff").Login("lilei", password)
		list := laptop.Get("/me/sessions").Is(200)
		assert.ElementsMatch(t, []string{"web", "mobile", "api"}, list.Strs("items.#.device_info.device_type"))
		assert.Equal(t, []string{laptop.SessionID}, list.Strs("items.#(current==true)#.session_id"))

		laptop.Delete("/me/sessions/"+admin.SessionID).Fails(404, "NOT_FOUND")
		laptop.Delete("/me/sessions/" + phone.SessionID).Is(204)
		laptop.Delete("/me/sessions/"+phone.SessionID).Fails(404, "NOT_FOUND")
		phone.Get("/me").Fails(401, "TOKEN_REVOKED")
		admin.Get("/me").Is(200)
		assert.Equal(t, 2, script.Get("/me/sessions").Int("total"))
	})
}

func TestTheRefreshCookie(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		cookieOf := func(reply *harness.Reply) *http.Cookie {
			cookie, err := http.ParseSetCookie(reply.Header.Get("Set-Cookie"))
			require.NoError(t, err)
			return cookie
		}
		request := JSON{"username": "admin", "password": harness.AdminPassword, "cookie": true}
		s.With("Origin", "https://evil.example.com").Post("/auth/login", request).Fails(403, "PERMISSION_DENIED")
		login := s.With("Origin", "https://example.com").Post("/auth/login", request).Is(200)
		cookie := cookieOf(login)
		assert.False(t, login.At("refresh_token").Exists())
		assert.Equal(t, []any{true, true, http.SameSiteStrictMode, "/auth/api/v1/auth"}, []any{cookie.HttpOnly, cookie.Secure, cookie.SameSite, cookie.Path})

		browser := s.With("Cookie", cookie.Name+"="+cookie.Value)
		for _, route := range []string{"/auth/refresh", "/auth/logout"} {
			browser.With("Origin", "https://evil.example.com").Post(route, nil).Fails(403, "PERMISSION_DENIED")
		}
		renewed := browser.With("Origin", "https://app.example.com").Post("/auth/refresh", nil).Is(200)
		assert.False(t, renewed.At("refresh_token").Exists())
		assert.NotEqual(t, cookie.Value, cookieOf(renewed).Value)

		out := s.With("Cookie", cookie.Name+"="+cookieOf(renewed).Value).Post("/auth/logout", nil).Is(204)
		assert.Negative(t, cookieOf(out).MaxAge)
		s.Verify(renewed.Str("access_token"), "").Fails(401, "TOKEN_REVOKED")
		assert.Empty(t, s.TryLogin("admin", harness.AdminPassword).Header.Values("Set-Cookie"))
		s.Post("/auth/refresh", nil).Fails(400, "INVALID_PARAMS", "refresh_token")
	}, harness.Settings{"server.public_url": "https://example.com/auth", "cors.allowed_origins": "https://app.example.com"})
}
