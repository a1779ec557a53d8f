package tenant

import (
	"context"
	"math"
	"strings"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/invalidation"
)

const additionTime = 10 * time.Second

// Counter counts what a tenant has of something.
type Counter func(ctx context.Context, tenant models.ID) (int64, error)

// Within runs create, which adds one to a stock, if the tenant has room.
func (s *Service) Within(ctx context.Context, tenant *models.Tenant, quota models.Quota, create func(context.Context) error) error {
	return s.withRoom(ctx, tenant, quota, func(ctx context.Context, room int64, full error) error {
		if room < 1 {
			return full
		}
		return create(ctx)
	})
}

// WithRoomForUsers runs add with the number of users that an open tenant can still take. full is the error for one more.
func (s *Service) WithRoomForUsers(ctx context.Context, id models.ID, add func(ctx context.Context, room int64, full error) error) error {
	tenant, err := s.takingUsers(ctx, id)
	if err != nil {
		return err
	}
	return s.withRoom(ctx, tenant, models.QuotaUsers, add)
}

// withRoom counts the things themselves, under a lease, so no crash can make a count drift.
func (s *Service) withRoom(ctx context.Context, tenant *models.Tenant, quota models.Quota, add func(ctx context.Context, room int64, full error) error) error {
	limit := tenant.Limit(quota)
	if limit == models.Unlimited {
		return add(ctx, math.MaxInt64, nil)
	}
	lease := repository.Lease{Counters: s.store.Counters, Clock: s.clock, Name: "quota:" + string(quota), Work: additionTime}
	return lease.Do(ctx, tenant.ID, func(ctx context.Context) error {
		used, err := s.stocks[quota](ctx, tenant.ID)
		if err != nil {
			return err
		}
		return add(ctx, limit-used, exceeded(quota, limit))
	})
}

func exceeded(quota models.Quota, limit int64) *models.Error {
	code := models.QuotaExceeded
	if quota == models.QuotaUsers {
		code = models.UserLimitExceeded
	}
	return code.New("The organisation has reached its limit of %d %s.", limit, strings.ReplaceAll(string(quota), "_", " "))
}

// takingUsers reads a tenant that is active, or that waits for its first Admin.
func (s *Service) takingUsers(ctx context.Context, id models.ID) (*models.Tenant, error) {
	tenant, err := s.Get(ctx, id)
	if err == nil && tenant.Status != models.Active && tenant.Status != models.Pending {
		return nil, models.TenantInactive.New("This organisation's access is suspended.")
	}
	return tenant, err
}

// AddUser stores a new user, if their tenant is open and has room.
func (s *Service) AddUser(ctx context.Context, user *models.User) error {
	tenant, err := s.takingUsers(ctx, user.TenantID)
	if err != nil {
		return err
	}
	return s.Within(ctx, tenant, models.QuotaUsers, func(ctx context.Context) error { return s.store.Users.Create(ctx, user) })
}

// RemoveUser deletes a user who is already inactive.
func (s *Service) RemoveUser(ctx context.Context, user *models.User) error {
	return invalidation.Delete(ctx, s.changes, models.UserChanged, s.store.Users, user.TenantID, user.ID)
}

// Take uses n of a daily or monthly quota, or fails with QuotaExceeded and uses none.
func (s *Service) Take(ctx context.Context, tenant *models.Tenant, quota models.Quota, n int64) error {
	_, err := s.count(ctx, tenant, quota, n, tenant.Limit(quota))
	return err
}

// Add corrects the use of a daily or monthly quota, up or down, whatever its limit.
func (s *Service) Add(ctx context.Context, tenant *models.Tenant, quota models.Quota, n int64) error {
	_, err := s.count(ctx, tenant, quota, n, models.Unlimited)
	return err
}

func (s *Service) count(ctx context.Context, tenant *models.Tenant, quota models.Quota, n, limit int64) (int64, error) {
	now := s.clock.Now()
	ends := time.Date(now.Year(), now.Month(), now.Day()+1, 0, 0, 0, 0, time.UTC)
	if quota == models.QuotaModelTokens {
		ends = time.Date(now.Year(), now.Month()+1, 1, 0, 0, 0, 0, time.UTC)
	}
	counter, err := s.store.Counters.Update(ctx, tenant.ID, "quota:"+string(quota)+":"+ends.Format(time.DateOnly), func(c *models.Counter) error {
		if limit != models.Unlimited && c.Count+n > limit {
			return exceeded(quota, limit).After(ends.Sub(now))
		}
		c.Count, c.ExpiresAt = max(c.Count+n, 0), ends
		return nil
	})
	if err != nil {
		return 0, err
	}
	return counter.Count, nil
}

// Usage is how much of each quota a tenant has used.
func (s *Service) Usage(ctx context.Context, tenant *models.Tenant) (usage map[models.Quota]int64, err error) {
	usage = map[models.Quota]int64{}
	for _, quota := range models.Quotas() {
		if count := s.stocks[quota]; count != nil {
			usage[quota], err = count(ctx, tenant.ID)
		} else {
			usage[quota], err = s.count(ctx, tenant, quota, 0, models.Unlimited)
		}
		if err != nil {
			return nil, err
		}
	}
	return usage, nil
}
