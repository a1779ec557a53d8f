package api_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"authcenter/models"
	"authcenter/services/tokens/session"
	"authcenter/tests/harness"
)

// failAfterRotating is a refresh whose rotation is stored, but which then gets 503.
func failAfterRotating(t *testing.T, s *harness.Server, token string) {
	_, err := s.App.Sessions.RefreshFor(t.Context(), token, "", func(*session.Grant) error { return models.Outage(assert.AnError) })
	require.ErrorIs(t, err, models.Unavailable)
}

func TestARefreshThatFailedCanBeRepeatedAndIsThenSpent(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		first := s.Admin().RefreshToken
		failAfterRotating(t, s, first)
		s.Store.Advance(time.Hour)
		failAfterRotating(t, s, first)
		s.Store.Advance(time.Hour)
		next := s.PersonOf(s.Refresh(first))
		assert.Equal(t, next.RefreshToken, s.Refresh(first).Is(200).Str("refresh_token"), "the grace counts from the delivery")
		assert.Zero(t, next.Get("/audit?action=session.reuse").Is(200).Int("total"))

		s.Store.Advance(5 * time.Minute)
		s.Refresh(first).Fails(401, "REFRESH_TOKEN_USED")
		s.Refresh(next.RefreshToken).Is(401)
	}, harness.Settings{"jwt.refresh_grace": "5m"})
}

func TestAFailedRefreshDoesNotReviveAnOlderToken(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		stolen := s.Admin().RefreshToken
		current := s.PersonOf(s.Refresh(stolen)).RefreshToken
		failAfterRotating(t, s, current)
		s.Refresh(stolen).Fails(401, "REFRESH_TOKEN_USED")
		s.Refresh(current).Is(401)
	})
}

func TestWithoutGraceOneRepeatOfAFailedRefreshWins(t *testing.T) {
	harness.Each(t, func(t *testing.T, s *harness.Server) {
		token := s.Admin().RefreshToken
		failAfterRotating(t, s, token)
		assert.Equal(t, map[int]int{200: 1, 401: 19}, harness.Statuses(harness.AtOnce(20, func(int) *harness.Reply { return s.Refresh(token) })))
	}, harness.Settings{"jwt.refresh_grace": "0s"})
}
