package signin_test

import (
	"cmp"
	"net/url"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

// travel follows a started trip to the provider, and returns the body that finishes it.
func (s site) travel(started *harness.Reply) JSON {
	s.T.Helper()
	response, err := s.HTTP.Get(started.Is(200).Str("authorization_url"))
	require.NoError(s.T, err)
	require.NoError(s.T, response.Body.Close())
	back, err := url.Parse(response.Header.Get("Location"))
	require.NoError(s.T, err)
	query := back.Query()
	require.Equal(s.T, started.Str("state"), query.Get("state"))
	return JSON{"state": query.Get("state"), "code": cmp.Or(query.Get("authCode"), query.Get("code")), "binding": started.Str("binding")}
}

func (s site) trip(provider string) JSON {
	s.T.Helper()
	return s.travel(s.Post("/auth/providers/"+provider+"/start", nil))
}

func (s site) finish(provider string, trip JSON) *harness.Reply {
	return s.Post("/auth/providers/"+provider+"/finish", trip)
}

func (s site) via(provider string) *harness.Reply { return s.finish(provider, s.trip(provider)) }

func (s site) link(person *harness.Person, provider string) *harness.Reply {
	s.T.Helper()
	return person.Post("/me/identities/"+provider, s.travel(person.Post("/me/identities/"+provider+"/start", nil)))
}

func TestEachVendor(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		vendors, names := doubles.NewVendors(t), []string{"wechat", "dingtalk", "wecom", "feishu", "github"}
		var providers []JSON
		for _, name := range names {
			providers = append(providers, vendors.Provider(name), vendors.Provider(name, JSON{"name": name + "-wrong", "client_secret": "a-mistyped-secret"}))
		}
		doubles.UseProviders(store, append(providers, vendors.Provider("dingtalk", JSON{"name": "corp", "organization": "our-corp"}))...)
		s := start(store)
		assert.Equal(t, "WeChat", s.Get("/auth/methods").Str("providers.0.display_name"))
		seen := map[string]bool{}
		for _, name := range names {
			vendors.Expect(doubles.Visitor{ID: "7", Union: "u7", Name: "小明", Email: "ming@example.com"})
			ming := s.PersonOf(s.via(name))
			me := ming.Get("/me")
			assert.Equal(t, []string{"小明", "", "User"}, []string{me.Str("profile.name"), me.Str("email"), me.Str("roles.0.role_name")}, name)
			assert.NotContains(t, me.Body, "javascript")
			assert.Equal(t, []string{"fed"}, amrOf(ming))
			assert.False(t, seen[ming.ID], "one id at two vendors is two people")
			seen[ming.ID] = true

			trip := s.trip(name)
			assert.Equal(t, ming.ID, s.PersonOf(s.finish(name, trip)).ID, name)
			reused := with(s.trip(name), JSON{"code": trip["code"]})
			assert.Contains(t, s.finish(name, reused).Fails(401, "INVALID_CREDENTIALS").Str("detail"), "Start again", name)
			s.via(name+"-wrong").Fails(503, "UNAVAILABLE")

			trip = s.trip(name)
			vendors.SetDown(true)
			s.finish(name, trip).Fails(503, "UNAVAILABLE")
			vendors.SetDown(false)

			vendors.Expect(doubles.Visitor{ID: "8", Union: "u8", Name: "小明"})
			assert.NotEqual(t, ming.ID, s.PersonOf(s.via(name)).ID, "one nickname, two people")
			vendors.Expect(doubles.Visitor{Refuses: true})
			assert.Contains(t, s.via(name).Fails(401, "INVALID_CREDENTIALS").Str("detail"), "cancelled")
		}
		s.keeps(doubles.VendorSecret, "a-mistyped-secret", "token-")

		assert.Equal(t, 1, vendors.ExpireCorpToken(), "WeCom's app token is kept")
		vendors.Expect(doubles.Visitor{ID: "LiLei"})
		li := s.PersonOf(s.via("wecom"))
		vendors.Expect(doubles.Visitor{ID: "lilei"})
		assert.Equal(t, li.ID, s.PersonOf(s.via("wecom")).ID)
		s.via("corp").Is(200)
		vendors.Expect(doubles.Visitor{ID: "lilei", Left: true})
		s.via("wecom").Fails(403, "PERMISSION_DENIED")
		vendors.Expect(doubles.Visitor{ID: "9", Outsider: true})
		s.via("wecom").Fails(403, "PERMISSION_DENIED")
		s.via("corp").Fails(403, "PERMISSION_DENIED")
		s.via("feishu").Fails(403, "PERMISSION_DENIED")
	})
}

func TestStateAndUnionIDs(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		vendors := doubles.NewVendors(t)
		doubles.UseProviders(store, vendors.Provider("wechat"),
			vendors.Provider("wechat", JSON{"name": "shop", "client_id": "shop-app", "redirect_uris": []string{"https://app.example.com/back"}}))
		s := start(store)
		vendors.Expect(doubles.Visitor{ID: "1"})
		trip := s.trip("wechat")
		s.finish("wechat", with(trip, JSON{"binding": s.trip("wechat")["binding"]})).Fails(401, "INVALID_TOKEN")
		s.finish("wechat", with(trip, JSON{"binding": ""})).Fails(401, "INVALID_TOKEN")
		s.finish("shop", trip).Fails(401, "INVALID_TOKEN")
		assert.Equal(t, map[int]int{200: 1, 401: 19}, race(func() *harness.Reply { return s.finish("wechat", trip) }))
		trip = s.trip("wechat")
		store.Advance(10 * time.Minute)
		s.finish("wechat", trip).Fails(401, "INVALID_TOKEN")
		s.Post("/auth/providers/nope/start", nil).Fails(404, "NOT_FOUND")
		s.Post("/auth/providers/shop/start", JSON{"tenant": "nope"}).Fails(400, "INVALID_PARAMS", "tenant")
		s.Post("/auth/providers/shop/start", JSON{"redirect_uri": "https://app.example.com/back2"}).Fails(400, "INVALID_PARAMS", "redirect_uri")
		assert.Contains(t, s.Post("/auth/providers/shop/start", JSON{"redirect_uri": "https://app.example.com/back"}).Str("authorization_url"), "app.example.com%2Fback")

		first := s.PersonOf(s.via("wechat"))
		vendors.Expect(doubles.Visitor{ID: "1", Union: "u1"})
		assert.Equal(t, first.ID, s.PersonOf(s.via("wechat")).ID, "the union id came later")
		assert.Equal(t, first.ID, s.PersonOf(s.via("shop")).ID, "two openids, one unionid")
		s.NewTenant("acme")
		assert.NotEqual(t, first.ID, s.PersonOf(s.finish("shop", s.travel(s.Post("/auth/providers/shop/start", JSON{"tenant": "acme"})))).ID)

		vendors.Expect(doubles.Visitor{ID: "2", Union: "u2"})
		var trips []JSON
		for range 8 {
			trips = append(trips, s.trip("wechat"))
		}
		accounts := map[string]bool{}
		for _, reply := range harness.AtOnce(len(trips), func(i int) *harness.Reply { return s.finish("wechat", trips[i]) }) {
			accounts[reply.Is(200).Str("user.id")] = true
		}
		assert.Len(t, accounts, 1)

		admin := s.Admin()
		admin.Put("/users/"+first.ID, JSON{"status": "inactive"}).Is(200)
		vendors.Expect(doubles.Visitor{ID: "1"})
		s.via("wechat").Fails(403, "ACCOUNT_DISABLED")
		admin.Delete("/users/" + first.ID).Is(204)
		assert.NotEqual(t, first.ID, s.PersonOf(s.via("wechat")).ID)
	})
}

func TestLinkingAndUnlinking(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		vendors := doubles.NewVendors(t)
		doubles.UseProviders(store, vendors.Provider("wechat"), vendors.Provider("feishu"))
		s := start(store)
		admin := s.Admin()
		li, han := admin.NewUser("li"), admin.NewUser("han")
		vendors.Expect(doubles.Visitor{ID: "1", Name: "Li"})
		linking := func() JSON { return s.travel(li.Post("/me/identities/wechat/start", nil)) }
		han.Post("/me/identities/wechat", linking()).Fails(401, "INVALID_TOKEN")
		s.finish("wechat", linking()).Fails(401, "INVALID_TOKEN")
		li.Post("/me/identities/wechat", s.trip("wechat")).Fails(401, "INVALID_TOKEN")
		assert.Equal(t, "Li", s.link(li, "wechat").Is(201).Str("name"))
		s.outbox.Await("li@example.com", "linked accounts")
		assert.Equal(t, li.ID, s.PersonOf(s.via("wechat")).ID)
		assert.Contains(t, s.link(han, "wechat").Fails(409, "CONFLICT").Str("detail"), "another user")

		vendors.Expect(doubles.Visitor{ID: "2"})
		assert.Contains(t, s.link(li, "wechat").Fails(409, "CONFLICT").Str("detail"), "Unlink it first")
		ming := s.PersonOf(s.via("wechat"))
		ming.Delete("/me/identities/wechat").Fails(409, "CONFLICT")
		ming.Delete("/me/identities/feishu").Fails(404, "NOT_FOUND")
		s.link(ming, "feishu").Is(201)
		assert.Equal(t, map[int]int{204: 1, 409: 1}, harness.Statuses(harness.AtOnce(2, func(i int) *harness.Reply {
			return ming.Delete("/me/identities/" + []string{"wechat", "feishu"}[i])
		})))
		assert.Len(t, ming.Get("/me/security").Strs("identities"), 1)

		store.Advance(stale)
		li.Post("/me/identities/feishu/start", nil).Fails(403, "RECENT_SIGN_IN_REQUIRED")
		li.Delete("/me/identities/wechat").Fails(403, "RECENT_SIGN_IN_REQUIRED")
		s.Login("li", password).Delete("/me/identities/wechat").Is(204)
		vendors.Expect(doubles.Visitor{ID: "1"})
		s.link(s.Login("han", password), "wechat").Is(201)
	})
}

func TestAccountsJoinOnlyOnAnAddressThatBothSidesVerified(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		vendors := doubles.NewVendors(t)
		doubles.UseProviders(store, vendors.Provider("github"), vendors.Provider("feishu"), vendors.Provider("github", JSON{"name": "doubted", "ignore_email": true}))
		s := start(store)
		admin := s.Admin()
		kate, visitors := admin.NewUser("kate"), 0
		as := func(provider, address string, verified bool) *harness.Reply {
			visitors++
			vendors.Expect(doubles.Visitor{ID: strconv.Itoa(visitors), Email: address, EmailVerified: verified})
			return s.via(provider)
		}
		as("github", "kate@example.com", true).Fails(409, "CONFLICT")
		admin.Put("/users/"+kate.ID, JSON{"email_verified": true}).Is(200)
		for _, stranger := range []*harness.Reply{
			as("github", "kate@example.com", false), as("feishu", "kate@example.com", true), as("doubted", "kate@example.com", true),
			as("github", "\u212aate@example.com", true), as("github", "ｋate@example.com", true),
		} {
			assert.NotEqual(t, kate.ID, stranger.Is(200).Str("user.id"))
			assert.Empty(t, stranger.Str("user.email"))
		}
		assert.Equal(t, kate.ID, as("github", "Kate@example.com", true).Is(200).Str("user.id"))
		as("github", "kate@example.com", true).Fails(409, "CONFLICT")
		assert.True(t, as("github", "new@example.com", true).Is(200).At("user.email_verified").Bool())

		s = start(store, verified, Settings{"registration.email_domains": "example.com"})
		as("github", "x@example.org", true).Fails(403, "PERMISSION_DENIED")
		as("github", "x@example.com", false).Fails(403, "PERMISSION_DENIED")
		s.register("squatter", "x@example.com", password).Is(202)
		assert.NotEqual(t, "squatter", as("github", "x@example.com", true).Is(200).Str("user.username"))
		s = start(store, Settings{"registration.mode": "closed"})
		s.via("github").Is(200)
		as("github", "y@example.com", true).Fails(403, "PERMISSION_DENIED")
	})
}
