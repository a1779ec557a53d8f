package sdk_test

import (
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	authsdk "authcenter/sdk"
	"authcenter/tests/harness"
)

const read = "knowledge:READ"

func TestRevocationIsKnownWithoutAsking(t *testing.T) {
	harness.EachStore(t, func(t *testing.T, store *harness.Store) {
		shared := harness.Settings{"server.public_url": "http://auth.example.com"}
		here, there := store.Start(shared), store.Start(shared)
		admin := here.Admin()
		_, config := register(admin, "Orders")
		early, gone := admin.NewUser("early"), admin.NewUser("gone")
		gone.Post("/auth/logout", nil).Is(204)
		harness.Eventually(t, "the other instance knows the application", func() bool { return serviceToken(there, config) != "" })
		config.AuthServerURL = there.URL
		sdk := following(t, config)
		assert.Equal(t, yes, sdk.knows(early.Token, read))
		assert.Equal(t, authsdk.ErrTokenRevoked, sdk.knows(gone.Token, ""), "from the snapshot")

		_, clientID := wiki(admin)
		for i, c := range []struct {
			end  func(*harness.Person)
			want authsdk.Code
		}{
			{func(p *harness.Person) { p.Post("/auth/logout", nil).Is(204) }, authsdk.ErrTokenRevoked},
			{func(p *harness.Person) { p.Post("/auth/logout", JSON{"all": true}).Is(204) }, authsdk.ErrTokenRevoked},
			{func(p *harness.Person) { admin.Put("/users/"+p.ID, JSON{"status": "inactive"}).Is(200) }, authsdk.ErrUserInvalid},
			{func(p *harness.Person) { admin.Delete("/users/" + p.ID).Is(204) }, authsdk.ErrUserInvalid},
		} {
			person := admin.NewUser(fmt.Sprint("user", i))
			tokens := []string{person.Token, delegate(here, person.Token, clientID)}
			for _, token := range tokens {
				require.Equal(t, yes, sdk.knows(token, read), "a new token needs no question")
			}
			c.end(person)
			for _, token := range tokens {
				sdk.comesToKnow(token, "", c.want)
			}
		}
		assert.Zero(t, sdk.count("verify"))

		// The stream must not hold up the shutdown, and what happens meanwhile must not be lost.
		there.Stop()
		assert.NotContains(t, there.Log.String(), "were cut off")
		sdk.comesToKnow(early.Token, "", asks)
		assert.Equal(t, authsdk.ErrUnavailable, sdk.says(early.Token, ""))
		early.Post("/auth/logout", nil).Is(204)
		sdk.moveTo(here)
		sdk.comesToKnow(early.Token, "", authsdk.ErrTokenRevoked)
		assert.Equal(t, yes, sdk.knows(admin.Token, "user:MANAGE"))
	})
}

func TestOutdatedClaimsAreAskedAboutOnce(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		_, config := register(admin, "Orders")
		sdk, li := following(t, config), admin.NewUser("lilei")
		settles := func(token, right string) {
			t.Helper()
			sdk.catchUp(s)
			require.Equal(t, []authsdk.Code{asks, yes, yes}, []authsdk.Code{sdk.knows(token, right), sdk.says(token, right), sdk.knows(token, right)})
		}
		admin.Grant(li.ID, admin.RoleID("Editor")).Is(201)
		settles(li.Token, "knowledge_base:publish")
		user, err := sdk.VerifyToken(t.Context(), li.Token)
		require.NoError(t, err)
		assert.ElementsMatch(t, []string{"User", "Editor"}, user.Roles)

		policy := admin.Post("/policies", JSON{"name": "No", "effect": "deny", "resource": "ai", "action": "*", "condition": "false"}).Is(201).Str("id")
		settles(li.Token, read)
		assert.Equal(t, []authsdk.Code{yes, asks}, []authsdk.Code{sdk.says(li.Token, "ai:USE"), sdk.knows(li.Token, "ai:USE")}, "a policy is the server's to apply")
		admin.Delete("/policies/" + policy).Is(204)

		// So many rights that they do not fit into a token.
		wide := admin.NewRole("Wide", 1)
		for i := range 30 {
			long := fmt.Sprint(strings.Repeat("x", 60), i)
			id := admin.Post("/permissions", JSON{"name": long, "resource": long, "action": long}).Is(201).Str("id")
			admin.Post("/roles/"+wide+"/permissions", JSON{"permission_id": id}).Is(201)
		}
		han := admin.NewUser("han", "Wide")
		require.Equal(t, "permissions", harness.Claims(t, han.Token).Get("omitted.0").String())
		settles(han.Token, read)

		admin.Post("/keys/rotate", JSON{"now": true}).Is(200)
		sdk.comesToKnow(han.Token, "", asks)
		assert.Equal(t, authsdk.ErrInvalidToken, sdk.says(han.Token, ""), "its key has been withdrawn")
		fresh := s.Admin().Token
		assert.Equal(t, yes, sdk.says(fresh, read), "a new key works at once")
		sdk.comesToKnow(fresh, read, yes)
	})
}

func TestWhatEndsByTheClock(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		operator, admin := s.Admin(), s.NewTenant("acme")
		tenant := "/tenants/" + harness.Claims(t, admin.Token).Get("tenant_id").String()
		_, config := register(admin, "Orders")
		_, clientID := wiki(admin)
		sdk, li := following(t, config), admin.NewUser("lilei")
		assert.Equal(t, authsdk.ErrInvalidToken, sdk.knows(operator.Token, ""), "the application's tenant is the one accepted")

		s.Store.Advance(8 * time.Minute)
		child := delegate(s, li.Token, clientID)
		sdk.comesToKnow(child, read, yes)
		s.Store.Advance(3 * time.Minute)
		sdk.comesToKnow(li.Token, "", authsdk.ErrTokenExpired)
		assert.Equal(t, authsdk.ErrTokenRevoked, sdk.says(child, ""), "its parent has expired")

		operator = s.Admin()
		operator.Put(tenant, JSON{"expires_at": s.Store.Now().Add(2 * time.Minute)}).Is(200)
		tokens, err := sdk.Login(t.Context(), "lilei", harness.Password)
		require.NoError(t, err)
		sdk.comesToKnow(tokens.AccessToken, read, yes)
		s.Store.Advance(3 * time.Minute)
		sdk.comesToKnow(tokens.AccessToken, "", asks)
		assert.Equal(t, authsdk.ErrUserInvalid, sdk.says(tokens.AccessToken, ""), "its tenant has expired")
	}, harness.Settings{"jwt.refresh_token_expire": "10m"})
}

// muted passes nothing on once it is told to, like a connection that has died unnoticed.
type muted struct {
	io.ReadCloser
	on *atomic.Bool
}

func (m muted) Read(p []byte) (int, error) {
	for {
		if n, err := m.ReadCloser.Read(p); err != nil || !m.on.Load() {
			return n, err
		}
	}
}

func TestASilentFeedIsNotTrusted(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		_, config := register(admin, "Orders")
		var silent atomic.Bool
		config.MaxSilence, config.NoCache = 2*time.Second, true
		config.Transport = &wire{tap: func(response *http.Response) {
			if strings.HasSuffix(response.Request.URL.Path, "/feed") {
				response.Body = muted{response.Body, &silent}
			}
		}}
		sdk, li := following(t, config), admin.NewUser("lilei")
		sdk.comesToKnow(li.Token, read, yes)
		silent.Store(true)
		li.Post("/auth/logout", nil).Is(204)
		sdk.comesToKnow(li.Token, read, asks)
		assert.Equal(t, []authsdk.Code{authsdk.ErrTokenRevoked, yes}, []authsdk.Code{sdk.says(li.Token, read), sdk.says(admin.Token, read)})
		silent.Store(false)
		sdk.comesToKnow(li.Token, read, authsdk.ErrTokenRevoked)
	})
}

func TestWithoutCredentialsAnAnswerLastsUnderASecond(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		sdk, admin := newService(t, authsdk.AuthConfig{AuthServerURL: s.URL + "/"}), s.Admin()
		assert.Equal(t, asks, sdk.knows(admin.Token, read))
		harness.Eventually(t, "an answer is used again", func() bool { return sdk.says(admin.Token, read) == yes && sdk.knows(admin.Token, read) == yes })
		assert.Equal(t, asks, sdk.knows(admin.Token, "knowledge:DELETE"), "it is good for its own question only")
		admin.Post("/auth/logout", nil).Is(204)
		time.Sleep(time.Second)
		assert.Equal(t, authsdk.ErrTokenRevoked, sdk.says(admin.Token, read))
		assert.Zero(t, sdk.count("feed"))
	})
}

func TestARevocationThatTheFeedHasForgottenIsAskedAbout(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		_, config := register(admin, "Orders")
		sdk, li := following(t, config), admin.NewUser("lilei")
		li.Post("/auth/logout", nil).Is(204)
		sdk.comesToKnow(li.Token, "", authsdk.ErrTokenRevoked)
		s.Store.Advance(2 * time.Hour)
		sdk.catchUp(s)
		// The feed has now forgotten the logout. The log must have no repeat of it left to deliver, which would pass for news.
		require.NoError(t, s.App.Changes.Poll(t.Context()))
		sdk.catchUp(s)
		assert.Equal(t, []authsdk.Code{asks, authsdk.ErrTokenRevoked}, []authsdk.Code{sdk.knows(li.Token, ""), sdk.says(li.Token, "")})
		assert.Equal(t, []authsdk.Code{yes, yes}, []authsdk.Code{sdk.says(admin.Token, read), sdk.knows(admin.Token, read)})
	}, harness.Settings{"jwt.access_token_expire": "24h"})
}
