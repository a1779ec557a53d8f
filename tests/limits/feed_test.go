package limits_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/services/tokens/revocationfeed"
	"authcenter/tests/harness"
)

// followable gives a service token, and a way to follow the feed with it that needs no socket.
func followable(s *harness.Server, admin *harness.Person) (string, func(context.Context) (*revocationfeed.Follower, error)) {
	app := admin.Post("/applications", harness.JSON{"name": "Orders " + string(models.NewID())}).Is(201)
	token := s.With("Content-Type", "application/x-www-form-urlencoded").
		Post("//oauth/token", "grant_type=client_credentials&client_id="+app.Str("client_id")+"&client_secret="+app.Str("client_secret")).Is(200).Str("access_token")
	caller, err := s.App.Sessions.Authenticate(s.T.Context(), token)
	require.NoError(s.T, err)
	return token, func(ctx context.Context) (*revocationfeed.Follower, error) {
		return s.App.Feed.Follow(ctx, caller, token)
	}
}

func TestAFullFeedTakesAFollowerOnlyWhenOneLeaves(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start()
	token, follow := followable(s, s.Admin())
	leaving, leave := context.WithCancel(t.Context())
	defer leave()
	_, err := follow(leaving)
	require.NoError(t, err)
	for range 9999 {
		_, err := follow(t.Context())
		require.NoError(t, err)
	}
	s.As(token).Get("/auth/feed").Fails(429, "RATE_LIMITED")
	leave()
	harness.Eventually(t, "there is room", func() bool {
		_, err := follow(t.Context())
		return err == nil
	})
	_, err = follow(t.Context())
	require.ErrorIs(t, err, models.RateLimited)

	_, followAnother := followable(s, s.NewTenant("acme"))
	for range 50 {
		_, err := followAnother(t.Context())
		require.NoError(t, err, "one tenant does not shut out another")
	}
	_, err = followAnother(t.Context())
	require.ErrorIs(t, err, models.RateLimited)
}

func TestAFollowerThatFallsBehindIsDropped(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start()
	_, follow := followable(s, s.Admin())
	stuck, err := follow(t.Context())
	require.NoError(t, err)
	reading, err := follow(t.Context())
	require.NoError(t, err)
	admin := s.Admin()
	for i := range 70 {
		admin.Put("/me", harness.JSON{"profile": harness.JSON{"name": fmt.Sprint(i)}}).Is(200)
		require.NotEmpty(t, <-reading.Messages)
	}
	kept := 0
	for range stuck.Messages {
		kept++
		require.LessOrEqual(t, kept, 64)
	}
	require.Equal(t, 64, kept)
}

func TestEveryStreamOfAnEndedTokenEndsAndNoOther(t *testing.T) {
	t.Parallel()
	s := harness.Embedded(t).Start()
	admin := s.Admin()
	_, followEnding := followable(s, admin)
	ending := admin.Get("/applications").Is(200).Str("items.0.id")
	_, followStaying := followable(s, admin)
	var streams []*revocationfeed.Follower
	for _, follow := range []func(context.Context) (*revocationfeed.Follower, error){followEnding, followStaying, followEnding} {
		stream, err := follow(t.Context())
		require.NoError(t, err)
		streams = append(streams, stream)
	}
	admin.Delete("/applications/" + ending).Is(204)
	for _, stream := range []*revocationfeed.Follower{streams[0], streams[2]} {
		harness.Eventually(t, "the stream ends", func() bool {
			_, open := <-stream.Messages
			return !open
		})
	}
	for range len(streams[1].Messages) + 1 {
		require.NotEmpty(t, <-streams[1].Messages)
	}
}
