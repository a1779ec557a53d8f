package datasync

import (
	"context"
	"fmt"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/platform/audit"
)

const reconciliation = "sync.reconcile"

// Drift is a copy or a count that differs from its source.
type Drift struct {
	Tenant     models.ID
	Collection string
	ID         models.ID
	Field      string
}

func (d Drift) String() string {
	return fmt.Sprintf("%s %s: %s (tenant %s)", d.Collection, d.ID, d.Field, d.Tenant)
}

// RequestReconciliation has a worker reconcile a tenant, unless one is about to.
func (s *Service) RequestReconciliation(ctx context.Context, tenant models.ID) error {
	backlog, err := s.Backlog(ctx, tenant)
	if err != nil || backlog[reconciliation] > 0 {
		return err
	}
	return s.queue.Enqueue(ctx, tenant, reconciliation, nil)
}

// ReconcileIfDue requests a reconciliation of every tenant, once an interval among all instances.
func (s *Service) ReconcileIfDue(ctx context.Context, interval time.Duration) error {
	turn, err := s.store.Counters.Add(ctx, models.SystemTenant, reconciliation, 1, interval)
	if err != nil || turn.Count > 1 {
		return err
	}
	return s.EachTenant(ctx, func(tenant models.ID) error { return s.RequestReconciliation(ctx, tenant) })
}

// EachTenant calls visit for every tenant.
func (s *Service) EachTenant(ctx context.Context, visit func(models.ID) error) error {
	tenants, err := s.store.Census.TenantIDs(ctx)
	for i := 0; err == nil && i < len(tenants); i++ {
		err = visit(tenants[i])
	}
	return err
}

// Reconcile compares every copy and count of a tenant with its source, reports
// each difference and, if asked, mends it. Mending reads the source again, so it
// is safe beside a running server; a write under way may be reported as drift.
func (s *Service) Reconcile(ctx context.Context, tenant models.ID, mend bool, report func(Drift)) error {
	r := &Review{service: s, tenant: tenant, mend: mend, report: report, began: s.clock.Now(), outdated: map[task]bool{}}
	knowledge := func(ctx context.Context) error { return s.knowledge.Review(ctx, tenant, r) }
	for _, step := range []func(context.Context) error{r.roles, r.users, knowledge, r.syncOutdated} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}

type task struct {
	source Source
	id     models.ID
}

// Review is one run of the reconciler over one tenant.
type Review struct {
	service *Service
	tenant  models.ID
	mend    bool
	report  func(Drift)
	began   time.Time
	// outdated are the sources to sync at the end.
	outdated map[task]bool
}

// Found reports a drift that syncing the given source mends.
func (r *Review) Found(collection string, id models.ID, field string, source Source, sourceID models.ID) {
	r.report(Drift{Tenant: r.tenant, Collection: collection, ID: id, Field: field})
	if r.mend {
		r.outdated[task{source, sourceID}] = true
	}
}

func (r *Review) syncOutdated(ctx context.Context) error {
	syncers := r.service.syncers()
	for task := range r.outdated {
		if err := syncers[task.source](ctx, r.tenant, task.id); err != nil {
			return err
		}
	}
	return nil
}

// Spent reports whether a merged category or tag can be removed: it is old, and no document named it.
func (r *Review) Spent(merged models.Meta) bool {
	return r.mend && len(r.outdated) == 0 && r.began.Sub(merged.UpdatedAt) > repository.MergedRetention
}

// ReconcileOnRecord is RequestReconciliation for an admin's request, which is recorded.
func (s *Service) ReconcileOnRecord(ctx context.Context, tenant models.ID, recorder *audit.Recorder) error {
	if err := s.RequestReconciliation(ctx, tenant); err != nil {
		return err
	}
	return recorder.Commit(ctx, audit.Event{Tenant: tenant, Action: audit.SyncReconcile, TargetID: tenant})
}
