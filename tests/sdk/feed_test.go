package sdk_test

import (
	"bufio"
	"context"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"

	authsdk "authcenter/sdk"
	"authcenter/tests/harness"
)

type stream struct{ *bufio.Scanner }

func openFeed(s *harness.Server, token string) stream {
	ctx, cancel := context.WithTimeout(s.T.Context(), time.Minute)
	s.T.Cleanup(cancel)
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, s.URL+"/api/v1/auth/feed", nil)
	require.NoError(s.T, err)
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	require.NoError(s.T, err)
	require.Equal(s.T, "text/event-stream", response.Header.Get("Content-Type"))
	return stream{bufio.NewScanner(response.Body)}
}

// until returns the events up to the first that has a text, or all of them if the stream ends.
func (s stream) until(text string) (events string) {
	for s.Scan() {
		if events += strings.TrimPrefix(s.Text(), "data: "); strings.Contains(s.Text(), text) {
			break
		}
	}
	return events
}

func TestWhoMayFollowTheFeedAndForHowLong(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin, stranger := s.Admin(), s.NewTenant("acme")
		id, orders := register(admin, "Orders")
		_, billing := register(admin, "Billing")
		_, clientID := wiki(admin)
		s.Get("/auth/feed").Fails(401, "INVALID_TOKEN")
		admin.Get("/auth/feed").Fails(403, "PERMISSION_DENIED")
		s.As(delegate(s, admin.Token, clientID)).Get("/auth/feed").Fails(403, "PERMISSION_DENIED")

		disabled, expiring := openFeed(s, serviceToken(s, orders)), openFeed(s, serviceToken(s, billing))
		snapshot := gjson.Parse(disabled.until("rules"))
		assert.Equal(t, harness.Claims(t, admin.Token).Get("basis.rules").Str, snapshot.Get("rules.version").Str)
		assert.JSONEq(t, `["`+harness.TokenHeader(t, admin.Token).Get("kid").Str+`"]`, snapshot.Get("rules.keys").Raw)
		assert.NotEmpty(t, disabled.until("horizon"), "a heartbeat")

		li := admin.NewUser("lilei")
		stranger.Post("/auth/logout", nil).Is(204)
		li.Post("/auth/logout", nil).Is(204)
		events := disabled.until(li.SessionID)
		assert.Contains(t, events, "TOKEN_REVOKED")
		assert.NotContains(t, events, stranger.SessionID)

		admin.Put("/applications/"+id, JSON{"status": "inactive"}).Is(200)
		disabled.until("the end")
		assert.NoError(t, disabled.Err())
		s.Store.Advance(16 * time.Minute)
		assert.Contains(t, expiring.until("the end"), id, "it outlived the other")
		assert.NoError(t, expiring.Err())
	})
}

func TestTheFeedIsExemptFromTheRateLimit(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		_, config := register(admin, "Orders")
		harness.Eventually(t, "the limit is reached", func() bool { return admin.Get("/me").Status == 429 })
		sdk := following(t, config)
		assert.Equal(t, yes, sdk.knows(admin.Token, read))
		assert.EqualValues(t, "PERMISSION_DENIED", sdk.says(admin.Token, "order:READ"))
	}, harness.Settings{"rate_limit.enabled": "true", "rate_limit.global": "5"})
}

func TestManyFollowersReadNoMoreThanOne(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		admin := s.Admin()
		id, config := register(admin, "Orders")
		token := serviceToken(s, config)
		misses := func() uint64 { return s.App.Changes.CacheCounts()["applications"][1] }
		var streams []stream
		for range 100 {
			streams = append(streams, openFeed(s, token))
		}
		before := misses()
		// Each follower's token now has to be judged against the new application.
		admin.Put("/applications/"+id, JSON{"name": "Sales"}).Is(200)
		for _, each := range streams {
			require.Contains(t, each.until(id), id)
			each.until("horizon")
			each.until("horizon")
		}
		// This instance forgets a change when it makes it, and again when it reads it from the log.
		assert.Contains(t, []uint64{1, 2, 3, 4}, misses()-before)
	})
}

func TestRefusedCredentialsAreNamedInTheLog(t *testing.T) {
	t.Parallel()
	admin := harness.Embedded(t).Start().Admin()
	signInOnly := admin.Post("/applications", JSON{"name": "Wiki", "redirect_uris": []string{"https://wiki.example.com/cb"}}).Is(201)
	for _, secret := range []string{"wrong", signInOnly.Str("client_secret")} {
		log := &harness.Buffer{}
		auth := authsdk.NewAuthMiddleware(authsdk.AuthConfig{
			AuthServerURL: admin.Base, ClientID: signInOnly.Str("client_id"), ClientSecret: secret, Logger: slog.New(slog.NewTextHandler(log, nil)),
		})
		t.Cleanup(auth.Close)
		harness.Eventually(t, "the log says what to mend", func() bool { return strings.Contains(log.String(), "grant type client_credentials") })
		assert.Equal(t, authsdk.ErrUnavailable, codeOf(auth.VerifyToken(t.Context(), admin.Token)))
	}
}
