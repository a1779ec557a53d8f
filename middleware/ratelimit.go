package middleware

import (
	"cmp"
	"context"
	"net/netip"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/ulule/limiter/v3"
	"github.com/ulule/limiter/v3/drivers/store/memory"

	"authcenter/config"
	"authcenter/internal/fair"
	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/repository"
)

const (
	// What a person's sign-in gives back to their address beside its own attempt: the
	// steps and the typing mistake before it, and the pages that led to it.
	attemptsEarned, requestsEarned = 3, 20
	// earnersPerAttempt times rate_limit.login is how many people can earn that for one address in a minute.
	earnersPerAttempt = 10
	// maxAttemptsAtOnce is how many of an address's attempts are under way together. The rest wait.
	maxAttemptsAtOnce = 16
)

// Rates are the limits on requests a minute.
type Rates struct {
	settings config.RateLimit
	local    limiter.Store
	shared   repository.Counters
	clock    models.Clock
	attempts *fair.Gate
}

// NewRates counts sign-ins and registrations over all instances, and the rest on this one.
func NewRates(settings config.RateLimit, shared repository.Counters, clock models.Clock) *Rates {
	// An attempt counts until it has succeeded, so those under way must not use up the limit between them.
	atOnce := fair.Load{Count: int(min(max(settings.Login/4, 1), maxAttemptsAtOnce))}
	if settings.Login > 16*maxAttemptsAtOnce {
		atOnce.Count = int(settings.Login / 16)
	}
	return &Rates{settings: settings, local: memory.NewStore(), shared: shared, clock: clock, attempts: fair.New(fair.Limits{Tenant: atOnce})}
}

// address is empty for one that is exempt.
func (r *Rates) address(ctx context.Context) string {
	origin := models.OriginOf(ctx)
	if address, err := netip.ParseAddr(origin.IP); err == nil && Networks(r.settings.Exempt).Contain(address) {
		return ""
	}
	return origin.Network()
}

func (r *Rates) count(ctx context.Context, key string, n, perMinute int64) limiter.Context {
	state, _ := r.local.Increment(ctx, key, n, limiter.Rate{Period: time.Minute, Limit: perMinute}) // Memory never fails.
	return state
}

func tooManyFromAddress() *models.Error {
	return models.RateLimited.New("Too many requests from this address. Try again shortly.")
}

// Requests limits each caller that identify knows by their own allowance, and everyone else by their address's.
func (r *Rates) Requests(identify func(*gin.Context) models.ID) gin.HandlerFunc {
	return func(c *gin.Context) {
		ctx := c.Request.Context()
		key, perMinute := r.address(ctx), r.settings.Global
		caller := identify(c)
		if caller != "" {
			key, perMinute = string(caller), cmp.Or(r.settings.Caller, 5*r.settings.Global)
		} else if key == "" {
			return
		}
		state := r.count(ctx, key, 1, perMinute)
		if !state.Reached {
			return
		}
		refusal := tooManyFromAddress()
		if caller != "" {
			refusal = models.RateLimited.New("More than %d requests a minute from this account. Try again shortly.", perMinute)
		}
		problem.Abort(c, refusal.After(max(time.Until(time.Unix(state.Reset+1, 0)), time.Second)))
	}
}

func (r *Rates) spend(ctx context.Context, key string, perMinute int64) error {
	counter, err := r.shared.Add(ctx, models.SystemTenant, key, 1, time.Minute)
	if err == nil && counter.Count > perMinute {
		return tooManyFromAddress().After(max(counter.ExpiresAt.Sub(r.clock()), time.Second))
	}
	return err
}

// Registrations limits what makes an account or sends mail.
func (r *Rates) Registrations(c *gin.Context) {
	ctx := c.Request.Context()
	if address := r.address(ctx); address != "" {
		if err := r.spend(ctx, "rate:register:"+address, r.settings.Register); err != nil {
			problem.Abort(c, err)
		}
	}
}

// SignIns limits the attempts from an address that prove nobody's identity.
func (r *Rates) SignIns(c *gin.Context) {
	ctx := c.Request.Context()
	address := r.address(ctx)
	if address == "" {
		return
	}
	leave, err := r.attempts.Enter(ctx, fair.Work{Tenant: address})
	if err != nil {
		problem.Abort(c, err)
		return
	}
	defer leave()
	key := "rate:login:" + address
	if err := r.spend(ctx, key, r.settings.Login); err != nil {
		problem.Abort(c, err)
		return
	}
	c.Next()
	if earned := r.earn(ctx, address, models.OriginOf(ctx).Proved); earned > 0 {
		_, _ = r.shared.Add(ctx, models.SystemTenant, key, -earned, time.Minute) // If this fails, the attempt only stays counted.
	}
}

// earn gives more than the attempt itself only once a minute for each person, so a guesser gains little from an account of their own.
func (r *Rates) earn(ctx context.Context, address string, person models.ID) (attempts int64) {
	if person == "" {
		return 0
	}
	own := r.count(ctx, "sign-ins:"+address+":"+string(person), 1, r.settings.Login)
	switch {
	case own.Reached:
		return 0
	case own.Remaining < own.Limit-1 || r.count(ctx, "people:"+address, 1, earnersPerAttempt*r.settings.Login).Reached:
		return 1
	}
	r.count(ctx, address, -requestsEarned, r.settings.Global)
	return 1 + attemptsEarned
}
