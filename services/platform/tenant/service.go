// Package tenant manages tenants and holds them to their quotas.
package tenant

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"time"
	"unicode/utf8"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/invalidation"
	"authcenter/services/platform/jobs"
)

const (
	purgeJob = "tenant.purge"
	// SessionsEndedJob follows each write that may have raised a tenant's SessionEpoch.
	SessionsEndedJob = "tenant.sessions_ended"
)

// Service manages tenants.
type Service struct {
	store   *repository.Store
	changes *invalidation.Log
	queue   *jobs.Queue
	audit   *audit.Recorder
	clock   models.Clock
	// locale is the language of the built-in display names.
	locale string
	stocks map[models.Quota]Counter
}

// Deps are what a Service is built from.
type Deps struct {
	Store   *repository.Store
	Changes *invalidation.Log
	Jobs    *jobs.Queue
	Audit   *audit.Recorder
	Locale  string
	Clock   models.Clock
}

// NewService registers the job that clears out deleted tenants.
func NewService(deps Deps) *Service {
	s := &Service{
		store: deps.Store, changes: deps.Changes, queue: deps.Jobs, audit: deps.Audit, clock: deps.Clock, locale: deps.Locale,
		stocks: map[models.Quota]Counter{
			models.QuotaUsers: deps.Store.Users.Count,
			models.QuotaDocuments: func(ctx context.Context, tenant models.ID) (int64, error) {
				return deps.Store.Documents.Count(ctx, tenant, repository.DocumentFilter{Visible: repository.Visibility{{}}})
			},
		},
	}
	deps.Jobs.Handle(purgeJob, s.purge)
	return s
}

// Patch holds the fields of a tenant that were sent.
type Patch struct {
	DisplayName *string
	Plan        *models.Plan
	Status      *models.Status
	// ExpiresAt points to the zero time to remove the expiry.
	ExpiresAt *time.Time
	// Limits, unless nil, replace all of the tenant's own limits.
	Limits map[models.Quota]int64
}

func (p Patch) check(checks *models.Checks) {
	checks.Clean("display_name", p.DisplayName, models.Text(128))
	for _, quota := range slices.Sorted(maps.Keys(p.Limits)) {
		if !slices.Contains(models.Quotas(), quota) || p.Limits[quota] < models.Unlimited {
			checks.Fail("limits", "must give any of %s a number, or -1 for no limit", models.Quotas())
		}
	}
	if p.ExpiresAt != nil && (p.ExpiresAt.UTC().Year() < 1 || p.ExpiresAt.UTC().Year() > 9999) {
		checks.Fail("expires_at", "must be after the year 0 and before the year 10000")
	}
}

func (p Patch) apply(tenant *models.Tenant) audit.Diff {
	diff := audit.Diff{}
	audit.Set(diff, "display_name", &tenant.DisplayName, p.DisplayName)
	audit.Set(diff, "plan", &tenant.Plan, p.Plan)
	audit.Set(diff, "status", &tenant.Status, p.Status)
	if p.ExpiresAt != nil {
		tenant.ExpiresAt, diff["expires_at"] = nil, "never"
		if !p.ExpiresAt.IsZero() {
			tenant.ExpiresAt, diff["expires_at"] = new(models.StoredTime(*p.ExpiresAt)), p.ExpiresAt.UTC().Format(time.RFC3339)
		}
	}
	if p.Limits != nil {
		tenant.Limits, diff["limits"] = p.Limits, fmt.Sprint(p.Limits)
	}
	return diff
}

// A tenant's name goes into addresses, cookies and tokens.
var tenantName = regexp.MustCompile(`^[\p{L}\p{N}][\p{L}\p{N}\p{M}._-]+$`)

// Create sets up a tenant with the built-in roles, and has addAdmin give it its
// first Admin. Nobody can enter it before that, and if a step fails it is removed.
func (s *Service) Create(ctx context.Context, operator models.ID, name string, patch Patch, addAdmin func(ctx context.Context, tenant models.ID) error) (*models.Tenant, error) {
	var checks models.Checks
	if name = models.Fold(name); !tenantName.MatchString(name) || utf8.RuneCountInString(name) > 64 {
		checks.Fail("name", "must be 2 to 64 letters, digits, dots, hyphens or underscores")
	}
	patch.check(&checks)
	if err := checks.Err(); err != nil {
		return nil, err
	}
	tenant := &models.Tenant{Name: name, DisplayName: name, Status: models.Pending, Plan: models.Enterprise}
	if err := s.insert(ctx, tenant); err != nil {
		return nil, err
	}
	id := tenant.ID
	err := s.seed(ctx, id)
	if err == nil {
		err = addAdmin(ctx, id)
	}
	if err == nil {
		tenant, err = s.write(ctx, id, func(tenant *models.Tenant) error {
			tenant.Status, tenant.Plan = models.Active, models.Free
			patch.apply(tenant)
			return nil
		})
	}
	if err != nil {
		return nil, errors.Join(err, s.remove(context.WithoutCancel(ctx), id))
	}
	return tenant.At(s.clock()), s.record(ctx, operator, audit.TenantCreate, tenant, map[string]string{"name": name, "plan": string(tenant.Plan)})
}

// Get reads a tenant, with the status that it has now.
func (s *Service) Get(ctx context.Context, id models.ID) (*models.Tenant, error) {
	tenant, err := s.store.Tenants.Get(ctx, id, id)
	if err != nil {
		return nil, err
	}
	if tenant.Status == models.Deleting {
		return nil, repository.Missing("tenant")
	}
	return tenant.At(s.clock()), nil
}

// Named reads the tenant that a request's tenant field stands for, with the status that it has now.
func (s *Service) Named(ctx context.Context, requested string) (*models.Tenant, error) {
	tenant, err := s.store.Tenants.ByName(ctx, models.TenantName(requested))
	if err != nil {
		return nil, err
	}
	return tenant.At(s.clock()), nil
}

// List returns a page of tenants.
func (s *Service) List(ctx context.Context, query repository.ListQuery) (repository.Page[models.Tenant], error) {
	page, err := s.store.Tenants.List(ctx, query)
	for i, tenant := range page.Items {
		page.Items[i] = tenant.At(s.clock())
	}
	return page, err
}

// Update changes a tenant. Suspending it ends its sessions for good. A lower limit removes nothing; it only stops additions.
func (s *Service) Update(ctx context.Context, operator, id models.ID, patch Patch) (*models.Tenant, error) {
	var checks models.Checks
	patch.check(&checks)
	if err := checks.Err(); err != nil {
		return nil, err
	}
	var diff audit.Diff
	write := s.write
	if patch.Status != nil && *patch.Status == models.Suspended {
		write = s.writeEndingSessions
	}
	tenant, err := write(ctx, id, func(tenant *models.Tenant) error {
		if tenant.Status == models.Pending {
			return models.Conflict.New("The tenant's set-up has not finished. If it was interrupted, delete the tenant and create it again.")
		}
		if diff = patch.apply(tenant); tenant.Name == models.DefaultTenant && (tenant.Status != models.Active || tenant.ExpiresAt != nil) {
			return models.Conflict.New("The default tenant cannot be suspended or given an expiry.")
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return tenant.At(s.clock()), s.record(ctx, operator, audit.TenantUpdate, tenant, diff)
}

// EndSessions ends every session in a tenant, with one write.
func (s *Service) EndSessions(ctx context.Context, id models.ID) error {
	tenant, err := s.writeEndingSessions(ctx, id, func(*models.Tenant) error { return nil })
	if err != nil {
		return err
	}
	return s.record(ctx, id, audit.SessionEndEveryone, tenant, nil)
}

func (s *Service) writeEndingSessions(ctx context.Context, id models.ID, change func(*models.Tenant) error) (written *models.Tenant, err error) {
	err = s.queue.After(ctx, id, SessionsEndedJob, nil, func() (err error) {
		written, err = s.write(ctx, id, func(tenant *models.Tenant) error {
			tenant.SessionEpoch++
			return change(tenant)
		})
		return err
	})
	return written, err
}

// Delete shuts a tenant at once and frees its name; a job then removes its data. Its audit events stay.
func (s *Service) Delete(ctx context.Context, operator, id models.ID) error {
	tenant, err := s.Get(ctx, id)
	if err != nil {
		return err
	}
	if tenant.Name == models.DefaultTenant {
		return models.Conflict.New("The default tenant cannot be deleted.")
	}
	if err := s.remove(ctx, id); err != nil {
		return err
	}
	return s.record(ctx, operator, audit.TenantDelete, tenant, map[string]string{"name": tenant.Name})
}

func (s *Service) remove(ctx context.Context, id models.ID) error {
	// The job is the installation's, or it would purge itself.
	return s.queue.After(ctx, models.SystemTenant, purgeJob, map[string]string{"id": string(id)}, func() error {
		_, err := s.write(ctx, id, func(tenant *models.Tenant) error {
			tenant.Status, tenant.Name = models.Deleting, "deleted "+string(id)
			return nil
		})
		return err
	})
}

func (s *Service) purge(ctx context.Context, job *models.Job) error {
	id := models.ID(job.Payload["id"])
	tenant, err := s.store.Tenants.Get(ctx, id, id)
	if errors.Is(err, models.NotFound) || err == nil && tenant.Status != models.Deleting {
		return nil
	}
	var owed []*models.OwedLogout
	if err == nil {
		owed, err = s.store.OwedLogouts.After(ctx, id, "", "", 1)
	}
	if len(owed) > 0 {
		return errors.New("the tenant's applications have yet to be told that their sessions have ended")
	}
	if err == nil {
		err = s.store.Tenants.Purge(ctx, id)
	}
	if err == nil {
		// Applications are kept in memory across tenants, and this frees their callbacks.
		err = s.changes.Announce(ctx, models.Change{TenantID: id, Kind: models.ApplicationChanged, TargetID: id})
	}
	if err != nil {
		return err
	}
	return invalidation.Delete(ctx, s.changes, models.TenantChanged, s.store.Tenants, id, id)
}

func (s *Service) write(ctx context.Context, id models.ID, change func(*models.Tenant) error) (*models.Tenant, error) {
	return invalidation.Update(ctx, s.changes, models.TenantChanged, s.store.Tenants, id, id, func(tenant *models.Tenant) error {
		if tenant.Status == models.Deleting {
			return repository.Missing("tenant")
		}
		return change(tenant)
	})
}

func (s *Service) record(ctx context.Context, operator models.ID, action audit.Action, tenant *models.Tenant, details map[string]string) error {
	return s.audit.Commit(ctx, audit.Event{Tenant: operator, Action: action, TargetID: tenant.ID, TargetName: tenant.Name, Details: details})
}

// Finished is Get for a tenant whose creation was cut short. One that is only half made is removed, which frees its name.
func (s *Service) Finished(ctx context.Context, id models.ID) (*models.Tenant, error) {
	tenant, err := s.Get(ctx, id)
	if err != nil || tenant.Status != models.Pending {
		return tenant, err
	}
	if err := s.remove(ctx, id); err != nil {
		return nil, err
	}
	return nil, repository.Missing("tenant")
}
