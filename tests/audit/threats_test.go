package audit_test

import (
	"crypto/hmac"
	"crypto/sha256"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"sync/atomic"
	"testing"
	"time"

	"github.com/maxmind/mmdbwriter"
	"github.com/maxmind/mmdbwriter/mmdbtype"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	"authcenter/tests/doubles"
	"authcenter/tests/harness"
)

// awaitIncident waits until a rule has raised some incidents, demands no more than those, and returns the newest.
func awaitIncident(admin *harness.Person, rule string, count int) gjson.Result {
	admin.T.Helper()
	var list *harness.Reply
	harness.Eventually(admin.T, rule+" is raised", func() bool {
		list = admin.Get("/incidents?rule=" + rule).Is(200)
		return list.Int("total") >= count
	})
	require.Equal(admin.T, count, list.Int("total"), list.Body)
	return list.At("items.0")
}

// settled stops an instance, which judges all that it has recorded, and lists the rules of the incidents, oldest first.
func settled(s *harness.Server) []string {
	s.Stop()
	quiet := harness.Settings{"threats.new_device.enabled": "false", "threats.unusual_hour.enabled": "false"}
	return s.Store.Start(quiet).Admin().Get("/incidents?sort=created_at").Is(200).Strs("items.#.rule")
}

var behindProxy = harness.Settings{"server.trusted_proxies": "127.0.0.1"}

func from(c *harness.Client, ip string) *harness.Client { return c.With("X-Forwarded-For", ip) }

func TestGuessingIsCountedAcrossInstances(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		one, two := store.Start(behindProxy), store.Start(behindProxy)
		admin := one.Admin()
		li := admin.NewUser("lilei")
		both := []*harness.Client{one.Client, two.Client}
		harness.AtOnce(12, func(i int) *harness.Reply {
			return from(both[i%2], fmt.Sprint("192.0.2.", i)).TryLogin("lilei", "wrong")
		})
		incident := awaitIncident(admin, "brute_force", 1)
		assert.Equal(t, []any{li.ID, "lilei", "medium", "open"}, incident.Get("[user_id,user_name,severity,status]").Value())
		li.Get("/me").Is(200)

		// Nine names, each twice, are not ten.
		for i := range 18 {
			from(both[i%2], "198.51.100.7").TryLogin(fmt.Sprint("nobody", i/2), "wrong").Is(401)
		}
		// Ten addresses of one /64 are one.
		for i := range 10 {
			from(both[i%2], fmt.Sprint("2001:db8::", i+1)).TryLogin(fmt.Sprint("somebody", i), "wrong").Is(401)
		}
		assert.Contains(t, awaitIncident(admin, "password_spraying", 1).Get("ip").String(), "2001:db8::")

		path := "/incidents/" + incident.Get("id").String()
		resolved := harness.AtOnce(6, func(int) *harness.Reply { return admin.Post(path+"/resolve", JSON{"note": "He forgot it."}) })
		assert.Equal(t, map[int]int{200: 1, 409: 5}, harness.Statuses(resolved))
		assert.Equal(t, []any{"resolved", "admin", "He forgot it."}, admin.Get(path).Is(200).At("[status,resolved_by,note]").Value())
		two.Stop()
		assert.Equal(t, []string{"brute_force", "password_spraying"}, settled(one))
	})
}

func TestReuseIsMailedPostedAndEndsSessions(t *testing.T) {
	const secret = "a-webhook-secret-for-tests"
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		var calls atomic.Int64
		posts := make(chan string, 1)
		hook := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			body, _ := io.ReadAll(r.Body)
			mac := hmac.New(sha256.New, []byte(secret))
			mac.Write([]byte(r.Header.Get("X-AuthCenter-Timestamp") + "." + string(body)))
			assert.Equal(t, fmt.Sprintf("sha256=%x", mac.Sum(nil)), r.Header.Get("X-AuthCenter-Signature"))
			if calls.Add(1) == 1 {
				w.WriteHeader(http.StatusBadGateway)
				return
			}
			posts <- string(body)
		}))
		t.Cleanup(hook.Close)
		s := store.Start(harness.Settings{
			"threats.refresh_reuse.respond": "mail, webhook, notify_user, end_sessions", "threats.refresh_reuse.severity": "critical", "jwt.refresh_grace": "0s",
			"threats.mail_to": "security@example.com", "threats.webhook.url": hook.URL, "threats.webhook.secret": secret,
		})
		admin := s.Admin()
		li := admin.NewUser("lilei")
		elsewhere := s.Login("lilei", harness.Password)
		s.Refresh(li.RefreshToken).Is(200)
		s.Refresh(li.RefreshToken).Fails(401, "REFRESH_TOKEN_USED")

		id := awaitIncident(admin, "refresh_reuse", 1).Get("id").String()
		harness.Eventually(t, "the other session has ended", func() bool { return elsewhere.Get("/me").Status == 401 })
		outbox := doubles.OutboxOf(s)
		assert.Contains(t, outbox.Await("security@example.com", id), "refresh_reuse (critical)")
		outbox.Await("lilei@example.com", "unusual for it")
		harness.Eventually(t, "the webhook is tried again", func() bool { return len(posts) > 0 })
		assert.Equal(t, []any{id, "refresh_reuse", li.ID}, gjson.Get(<-posts, "[id,rule,user_id]").Value())
		assert.NotContains(t, s.Log.String(), secret)
	})
}

func TestANewDeviceCanDemandAFreshSignIn(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		admin.Post("/users", JSON{"username": "lilei", "password": harness.Password}).Is(201)
		signIn := func(agent, ip string) *harness.Person {
			return from(s.With("User-Agent", agent), ip).Login("lilei", harness.Password)
		}
		first := signIn("Mozilla/5.0 (Windows NT 10.0) Firefox/140.0", "192.0.2.1")
		signIn("Mozilla/5.0 (Windows NT 10.0) Firefox/141.0.2", "198.51.100.1")
		signIn("Mozilla/5.0 (iPhone) Safari/605.1", "192.0.2.1")
		assert.Contains(t, awaitIncident(admin, "new_device", 1).Get("details.user_agent").String(), "iPhone", "neither an update nor another address is a new device")

		harness.Eventually(t, "a sign-in is demanded", func() bool { return total(s, "session.demand_sign_in") == 1 })
		first.Get("/me").Is(200)
		s.Refresh(first.RefreshToken).Fails(401, "INVALID_REFRESH_TOKEN")
		s.Store.Advance(time.Second)
		s.Refresh(signIn("Mozilla/5.0 (iPhone) Safari/605.1", "192.0.2.1").RefreshToken).Is(200)
		assert.Equal(t, []string{"new_device"}, settled(s))
	}, behindProxy, harness.Settings{"threats.new_device.respond": "demand_sign_in"})
}

func cityDatabase(t *testing.T) string {
	tree, err := mmdbwriter.New(mmdbwriter.Options{DatabaseType: "Test-City", IncludeReservedNetworks: true})
	require.NoError(t, err)
	for network, city := range map[string]struct {
		name                string
		latitude, longitude mmdbtype.Float64
	}{"192.0.2.0/25": {"Shanghai", 31.23, 121.47}, "192.0.2.128/25": {"Hangzhou", 30.27, 120.15}, "198.51.100.0/24": {"London", 51.51, -0.13}} {
		_, parsed, err := net.ParseCIDR(network)
		require.NoError(t, err)
		require.NoError(t, tree.Insert(parsed, mmdbtype.Map{
			"city":     mmdbtype.Map{"names": mmdbtype.Map{"en": mmdbtype.String(city.name)}},
			"location": mmdbtype.Map{"latitude": city.latitude, "longitude": city.longitude, "accuracy_radius": mmdbtype.Uint16(50)},
		}))
	}
	file, err := os.Create(filepath.Join(t.TempDir(), "city.mmdb"))
	require.NoError(t, err)
	_, err = tree.WriteTo(file)
	require.NoError(t, err)
	require.NoError(t, file.Close())
	return file.Name()
}

func TestImpossibleTravel(t *testing.T) {
	const shanghai, hangzhou, london, unknown = "192.0.2.1", "192.0.2.200", "198.51.100.1", "203.0.113.1"
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		s.Admin().NewUser("lilei")
		for _, ip := range []string{shanghai, hangzhou, unknown} {
			from(s.Client, ip).Login("lilei", harness.Password)
		}
		s.Store.Advance(10 * time.Hour)
		admin := s.Admin()
		from(s.Client, london).Login("lilei", harness.Password)
		back := from(s.Client, shanghai).Login("lilei", harness.Password)
		incident := awaitIncident(admin, "impossible_travel", 1)
		assert.Equal(t, []any{"London", "Shanghai", []any{}}, incident.Get("[details.from,details.to,responses]").Value(), "an address alone signs nobody out")
		assert.InDelta(t, 9100, incident.Get("details.distance_km").Float(), 20)
		back.Get("/me").Is(200)

		from(s.With("User-Agent", "another device"), london).Login("lilei", harness.Password)
		harness.Eventually(t, "the sessions have ended", func() bool { return back.Get("/me").Status == 401 })
		assert.Equal(t, []string{"impossible_travel", "new_device", "impossible_travel"}, settled(s))
	}, behindProxy, harness.Settings{"threats.geoip_file": cityDatabase(t), "threats.impossible_travel.respond": "end_sessions"})
}

func TestAnUnusualHourIsLearnt(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		s.Store.Advance(time.Until(time.Now().Truncate(time.Hour).Add(90 * time.Minute)))
		// The second is too early to judge, the fourth is next to the third, and only the fifth is far from all.
		for _, later := range []time.Duration{0, 6, 18, 1, 12, 24} {
			s.Store.Advance(later * time.Hour)
			s.Admin()
		}
		assert.Equal(t, []string{"unusual_hour"}, settled(s))
	}, harness.Settings{"threats.unusual_hour.min_sign_ins": "3"})
}

func TestEveryWayToAdminRightsIsRaised(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		li, adminRole, manage := admin.NewUser("lilei", "Editor"), admin.RoleID("Admin"), admin.PermissionID("USER_MANAGE")
		plain := admin.NewRole("Plain", 1, "SEARCH")
		admin.Post("/users/"+li.ID+"/permissions", JSON{"permission_id": manage, "effect": "deny"}).Is(201)
		for count, grant := range []func() *harness.Reply{
			func() *harness.Reply { return admin.Grant(li.ID, adminRole) },
			func() *harness.Reply {
				return admin.Post("/users/"+li.ID+"/permissions", JSON{"permission_id": admin.PermissionID("ROLE_MANAGE"), "effect": "allow"})
			},
			func() *harness.Reply {
				return admin.Post("/roles/"+plain+"/permissions", JSON{"permission_id": manage})
			},
			func() *harness.Reply {
				return admin.Post("/roles", JSON{"name": "Heir", "level": 4, "parent_ids": []string{plain}})
			},
			func() *harness.Reply {
				return admin.Post("/applications", JSON{"name": "Robot", "grant_types": []string{"client_credentials"}, "role_ids": []string{adminRole}})
			},
		} {
			grant().Is(201)
			assert.Equal(t, "admin", awaitIncident(admin, "admin_grant", count+1).Get("details.by").String())
		}
		assert.Zero(t, s.NewTenant("acme").Get("/incidents").Is(200).Int("total"))
		assert.Len(t, settled(s), 5)
	})
}

func TestRulesThatCannotWorkAreRefused(t *testing.T) {
	t.Parallel()
	_, err := harness.Embedded(t).Open(&harness.Buffer{}, harness.Settings{
		"threats.brute_force.respond": "mail", "threats.new_device.respond": "webhook", "threats.password_spraying.respond": "end_sessions",
		"threats.admin_grant.respond": "shout", "threats.geoip_file": "missing.mmdb", "audit.retention.tokens": "1h", "security.session_idle_timeout": "1s",
	})
	for _, problem := range []string{
		"mail needs threats.mail_to", "webhook needs threats.webhook.url", "no single account", "admin_grant.respond: must be one of",
		"missing.mmdb", "audit.retention.tokens", "session_idle_timeout",
	} {
		assert.ErrorContains(t, err, problem)
	}
}
