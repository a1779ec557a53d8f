package login

import (
	"context"
	"errors"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

// attemptTime is how long an attempt may hold its place, and so how long a crash takes one away.
const attemptTime = 40 * time.Second

// Lockout limits wrong guesses, across instances.
//
// A guess takes a place under the limit before it is tried. When the places are
// all taken by guesses still being tried, the next one waits for their result:
// so at most limit wrong ones are ever tried, and right ones are never refused.
type Lockout struct {
	Counters repository.Counters
	Clock    models.Clock
	Limit    int64
	// Duration is how long a lockout lasts, and how long a failure is remembered.
	Duration time.Duration
}

var errNoPlace = errors.New("every place is taken by an attempt under way")

// Verdict is the result of one guess.
type Verdict struct {
	Right bool
	// Locked is set for the wrong guess that used up the limit.
	Locked bool
}

// Try runs guess unless key is locked. A guess that fails with an error is not counted.
func (l Lockout) Try(ctx context.Context, tenant models.ID, key string, guess func(context.Context) (bool, error)) (Verdict, error) {
	hold := models.NewID()
	if err := l.reserve(ctx, tenant, key, hold); err != nil {
		return Verdict{}, err
	}
	holding, cancel := context.WithTimeout(ctx, attemptTime-10*time.Second)
	defer cancel()
	right, guessErr := guess(holding)
	// Counted even if the client has gone, and not revealed unless it was counted.
	counter, err := l.Counters.Update(context.WithoutCancel(ctx), tenant, key, func(c *models.Counter) error {
		c.Release(hold)
		switch {
		case guessErr != nil:
		case right:
			c.Count = 0
		default:
			c.Count++
			c.CountedUntil = l.Clock.Now().Add(l.Duration)
			c.KeepUntil(c.CountedUntil)
		}
		return nil
	})
	if err := errors.Join(guessErr, err); err != nil {
		return Verdict{}, err
	}
	return Verdict{Right: right, Locked: !right && counter.Count == l.Limit}, nil
}

func (l Lockout) reserve(ctx context.Context, tenant models.ID, key string, hold models.ID) error {
	for attempt := 0; ; attempt++ {
		_, err := l.Counters.Update(ctx, tenant, key, func(c *models.Counter) error {
			now := l.Clock.Now()
			if !now.Before(c.CountedUntil) {
				c.Count = 0
			}
			if c.Count >= l.Limit {
				return models.AccountLocked.New("Too many failed attempts. Try again later, or ask an admin to unlock the account.").After(c.CountedUntil.Sub(now))
			}
			if !c.Take(models.Hold{ID: hold, Until: now.Add(attemptTime)}, l.Limit, now) {
				return errNoPlace
			}
			return nil
		})
		if !errors.Is(err, errNoPlace) {
			return err
		}
		if err := repository.Backoff(ctx, attempt+3); err != nil {
			return err
		}
	}
}

// Clear forgets the failures of a key.
func (l Lockout) Clear(ctx context.Context, tenant models.ID, key string) error {
	_, err := l.Counters.Update(ctx, tenant, key, func(c *models.Counter) error {
		c.Count = 0
		return nil
	})
	return err
}
