package tenant

import (
	"context"
	"math"

	"authcenter/models"
	"authcenter/repository"
)

// WithRoomForUsers runs add with the number of users that an open tenant can
// still take, under the lease that AddUser takes. full is the error for one more.
func (s *Service) WithRoomForUsers(ctx context.Context, id models.ID, add func(ctx context.Context, room int64, full error) error) error {
	tenant, err := s.Get(ctx, id)
	if err != nil {
		return err
	}
	if tenant.Status != models.Active {
		return models.TenantInactive.New("This organisation's access is suspended.")
	}
	limit := tenant.Limit(models.QuotaUsers)
	if limit == models.Unlimited {
		return add(ctx, math.MaxInt64, nil)
	}
	lease := repository.Lease{Counters: s.store.Counters, Clock: s.clock, Name: "quota:" + string(models.QuotaUsers), Work: additionTime}
	return lease.Do(ctx, id, func(ctx context.Context) error {
		used, err := s.store.Users.Count(ctx, id)
		if err != nil {
			return err
		}
		return add(ctx, limit-used, models.UserLimitExceeded.New("The organisation has reached its limit of %d users.", limit))
	})
}
