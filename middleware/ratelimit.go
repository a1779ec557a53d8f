package middleware

import (
	"context"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/ulule/limiter/v3"
	"github.com/ulule/limiter/v3/drivers/store/common"
	"github.com/ulule/limiter/v3/drivers/store/memory"

	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/repository"
)

// LocalLimit limits each address to perMinute requests on this instance.
func LocalLimit(perMinute int64) gin.HandlerFunc {
	return limit(memory.NewStore(), perMinute, time.Now)
}

// SharedLimit limits each address to perMinute requests of one kind, over all instances.
func SharedLimit(counters repository.Counters, clock models.Clock, kind string, perMinute int64) gin.HandlerFunc {
	return limit(sharedStore{counters, clock, "rate:" + kind + ":"}, perMinute, clock)
}

func limit(store limiter.Store, perMinute int64, clock models.Clock) gin.HandlerFunc {
	rate := limiter.New(store, limiter.Rate{Period: time.Minute, Limit: perMinute})
	return func(c *gin.Context) {
		ctx := c.Request.Context()
		state, err := rate.Get(ctx, models.OriginOf(ctx).Network())
		if err == nil && state.Reached {
			err = models.RateLimited.New("Too many requests from this address. Try again shortly.").
				After(max(time.Unix(state.Reset+1, 0).Sub(clock()), time.Second))
		}
		if err != nil {
			problem.Abort(c, err)
		}
	}
}

// sharedStore is a limiter.Store on the store's counters.
type sharedStore struct {
	counters repository.Counters
	clock    models.Clock
	prefix   string
}

func (s sharedStore) Get(ctx context.Context, key string, rate limiter.Rate) (limiter.Context, error) {
	return s.Increment(ctx, key, 1, rate)
}

func (s sharedStore) Peek(ctx context.Context, key string, rate limiter.Rate) (limiter.Context, error) {
	return s.Increment(ctx, key, 0, rate)
}

func (s sharedStore) Reset(ctx context.Context, key string, rate limiter.Rate) (limiter.Context, error) {
	_, err := s.counters.Update(ctx, models.SystemTenant, s.prefix+key, func(c *models.Counter) error {
		c.Count = 0
		return nil
	})
	return common.GetContextFromState(s.clock(), rate, s.clock(), 0), err
}

func (s sharedStore) Increment(ctx context.Context, key string, count int64, rate limiter.Rate) (limiter.Context, error) {
	counter, err := s.counters.Add(ctx, models.SystemTenant, s.prefix+key, count, rate.Period)
	if err != nil {
		return limiter.Context{}, err
	}
	return common.GetContextFromState(s.clock(), rate, counter.ExpiresAt, counter.Count), nil
}
