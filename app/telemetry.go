package app

import (
	"context"
	"fmt"
	"math"
	"net"
	"time"

	"authcenter/handlers/probes"
	"authcenter/models"
	"authcenter/providers/telemetry"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/budget"
)

// Telemetry exists before the store does, which reports to it.
type Telemetry struct {
	Metrics *telemetry.Metrics
	// Traces is nil without tracing.endpoint.
	Traces *telemetry.Traces
}

func (t Telemetry) observeStore(ctx context.Context, operation string, began time.Time, err error) {
	t.Metrics.Store(ctx, operation, began, err)
	if t.Traces != nil {
		t.Traces.Store(ctx, operation, began, err)
	}
}

func (a *App) wireMetrics() {
	for _, rule := range models.Rules() {
		a.Metrics.ExpectIncidents(rule, a.Config.Threats.Of(rule).Severity)
	}
	a.Audit.Observe(func(events []audit.Stored) {
		for _, event := range events {
			a.Metrics.Event(event.AuditEvent)
		}
	})
	one := func(name, help string, value func() float64) {
		a.Metrics.Read(name, help, func(_ context.Context, emit telemetry.Emit) { emit(value()) })
	}
	one("change_log_lag_seconds", "Time since the change log was last read.", func() float64 { return a.Changes.Lag().Seconds() })
	one("allowed_checks_total", "Permission checks that passed.", func() float64 { return float64(a.Audit.Counts().Allowed) })
	one("audit_queue_events", "Audit events that wait to be stored.", func() float64 { return float64(a.Audit.Counts().Queued) })
	one("audit_dropped_total", "Audit events lost to a full queue.", func() float64 { return float64(a.Audit.Counts().Dropped) })
	one("threat_checks_missed_total", "Audit events that the detection rules did not see.", func() float64 { return float64(a.Threats.Missed()) })
	a.Metrics.Read("expensive_work", "Pieces of expensive work that run or wait.", func(_ context.Context, emit telemetry.Emit) {
		a.Budget.Counts(func(lane budget.Lane, running, waiting int) {
			emit(float64(running), string(lane), "running")
			emit(float64(waiting), string(lane), "waiting")
		})
	}, "lane", "state")
	a.Metrics.Read("cache_lookups_total", "Look-ups in memory.", func(_ context.Context, emit telemetry.Emit) {
		for cache, counts := range a.Changes.CacheCounts() {
			emit(float64(counts[0]), cache, "hit")
			emit(float64(counts[1]), cache, "miss")
		}
	}, "cache", "result")
	a.Metrics.Read("sync_backlog_jobs", "Unfinished jobs of all tenants and instances.", func(ctx context.Context, emit telemetry.Emit) {
		if backlog, err := a.Store.Jobs.BacklogEverywhere(ctx); err == nil {
			for _, kind := range a.Jobs.Kinds() {
				emit(float64(backlog[kind]), kind)
			}
		}
	}, "kind")
	a.Metrics.Read("backup_age_seconds", "Time since the last good backup began; +Inf if there has been none.", func(ctx context.Context, emit telemetry.Emit) {
		if last, err := a.Backups.Last(ctx); err == nil && last.IsZero() {
			emit(math.Inf(1))
		} else if err == nil {
			emit(a.Clock().Sub(last).Seconds())
		}
	})
}

// startMetrics opens metrics.listen.
func (a *App) startMetrics(ctx context.Context) error {
	settings := a.Config.Metrics
	if settings.Listen == "" {
		return nil
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", settings.Listen)
	if err != nil {
		return fmt.Errorf("metrics.listen: %w", err)
	}
	port := endpoint{
		handler: probes.MetricsPort(settings, a.Metrics.Handler()), maxConnections: 100, readTime: 10 * time.Second, drainTime: time.Second, log: a.Log,
	}
	a.workers.start(func(ctx context.Context) {
		if err := port.serve(ctx, listener); err != nil {
			a.Log.WithError(err).Error("metrics.listen has stopped serving")
		}
	})
	return nil
}
