package audit

import (
	"context"
	"time"

	"authcenter/internal/bounded"
	"authcenter/models"
	"authcenter/repository"
)

const (
	// MaxDays bounds the period of a tally.
	MaxDays    = 366
	cachedDays = 10_000
	// settleTime is how long after a day's end its events may still be on their way.
	settleTime = time.Hour
)

// List reads a tenant's events. The default tenant also sees those of the whole installation.
func (r *Recorder) List(ctx context.Context, tenant *models.Tenant, filter repository.AuditFilter, query repository.ListQuery) (repository.Page[models.AuditEvent], error) {
	return r.events.List(ctx, tenant.ID, seenBy(tenant, filter), query)
}

func seenBy(tenant *models.Tenant, filter repository.AuditFilter) repository.AuditFilter {
	filter.WithSystem = tenant.Name == models.DefaultTenant
	return filter
}

// Day tallies the sign-ins of one day, or of the part of it that lies in the period asked for.
type Day struct {
	// Date is the day's start, in UTC.
	Date                        time.Time
	SignIns, Failures, Lockouts int64
}

// Daily tallies each day of a period, of which both ends must be set.
func (r *Recorder) Daily(ctx context.Context, tenant *models.Tenant, period repository.Period) ([]Day, error) {
	if !period.From.Before(period.To) || period.To.Sub(period.From) > MaxDays*models.Day {
		return nil, models.InvalidParams.Field("from", "must be before to, by at most %d days", MaxDays)
	}
	var days []Day
	for date := period.From.UTC().Truncate(models.Day); date.Before(period.To); date = date.Add(models.Day) {
		part := repository.Period{From: date, To: date.Add(models.Day)}
		whole := !part.From.Before(period.From) && !part.To.After(period.To)
		key := bounded.Key{string(tenant.ID), date.Format(time.DateOnly)}
		if day, known := r.pastDays.Get(key).(Day); known && whole {
			days = append(days, day)
			continue
		}
		if part.From.Before(period.From) {
			part.From = period.From
		}
		if part.To.After(period.To) {
			part.To = period.To
		}
		day, err := r.tally(ctx, tenant.ID, date, part)
		if err != nil {
			return nil, err
		}
		if whole && r.clock.Now().Sub(part.To) > settleTime {
			r.pastDays.Set(key, day)
		}
		days = append(days, day)
	}
	return days, nil
}

func (r *Recorder) tally(ctx context.Context, tenant models.ID, date time.Time, part repository.Period) (day Day, err error) {
	day.Date = date
	for count, filter := range map[*int64]repository.AuditFilter{
		&day.SignIns:  {Period: part, Action: AuthLogin.name, Outcome: models.Success},
		&day.Failures: {Period: part, Action: AuthLogin.name, Outcome: models.Failure},
		&day.Lockouts: {Period: part, Action: AuthLockout.name, Outcome: models.Failure},
	} {
		if *count, err = r.events.Count(ctx, tenant, filter); err != nil {
			break
		}
	}
	return day, err
}
