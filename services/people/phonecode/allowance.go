package phonecode

import (
	"context"
	"errors"
	"time"

	"authcenter/models"
)

// allowance is a number of messages in a window that begins with the first.
// Messages cost the operator money, so the counts span tenants.
type allowance struct {
	key     string
	limit   int64
	window  time.Duration
	refusal func(wait time.Duration) error
}

func tooSoon(wait time.Duration) error {
	return models.RateLimited.New("A code was just sent. Wait a little before asking for another.").After(wait).Because("resend_wait")
}

func tooManyCodes(wait time.Duration) error {
	return models.RateLimited.New("Too many codes were asked for, for this number or from this network. Try again later, or sign in another way.").After(wait).Because("too_many_codes")
}

func (s *Service) allowances(ctx context.Context, target Target) []allowance {
	settings := s.config.SMS
	var all []allowance
	if settings.ResendWait > 0 {
		all = append(all, allowance{"sms-resend:" + target.Phone + string(target.Purpose), 1, settings.ResendWait, tooSoon})
	}
	if s.config.RateLimit.Enabled {
		all = append(all, allowance{"sms-address:" + models.OriginOf(ctx).Network(), settings.DailyPerAddress, models.Day, tooManyCodes})
	}
	return append(all, allowance{"sms-number:" + target.Phone, settings.DailyPerNumber, models.Day, tooManyCodes})
}

// charged runs send if every allowance has room, and gives that room back unless it succeeds.
func (s *Service) charged(ctx context.Context, allowances []allowance, send func() error) error {
	if len(allowances) == 0 {
		return send()
	}
	first := allowances[0]
	taken, err := s.counters.Update(ctx, models.SystemTenant, first.key, func(c *models.Counter) error {
		now := s.clock.Now()
		if c.Count >= first.limit {
			return first.refusal(max(c.ExpiresAt.Sub(now), time.Second))
		}
		if c.Count++; c.Count == 1 {
			c.ExpiresAt = now.Add(first.window)
		}
		return nil
	})
	if err != nil {
		return err
	}
	if err = s.charged(ctx, allowances[1:], send); err == nil {
		return nil
	}
	_, refundErr := s.counters.Update(ctx, models.SystemTenant, first.key, func(c *models.Counter) error {
		// A later window owes this message nothing.
		if c.Count > 0 && c.ExpiresAt.Equal(taken.ExpiresAt) {
			c.Count--
		}
		return nil
	})
	return errors.Join(err, refundErr)
}
