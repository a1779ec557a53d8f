package app

import (
	"context"
	"path/filepath"
	"time"

	"authcenter/handlers/api"
	"authcenter/providers/mail"
	"authcenter/providers/outbox"
	"authcenter/providers/sms"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/budget"
	"authcenter/services/platform/datasync"
	"authcenter/services/platform/health"
	"authcenter/services/platform/idempotency"
	"authcenter/services/platform/invalidation"
	"authcenter/services/platform/jobs"
	"authcenter/services/platform/keys"
	"authcenter/services/platform/notify"
	"authcenter/services/platform/tenant"
)

// OutboxFolder, in data_dir, receives the messages of a development server that has no sender.
const OutboxFolder = "outbox"

const (
	keyCheckInterval  = 10 * time.Minute
	resealInterval    = 10 * time.Minute
	retentionInterval = time.Hour
	// reconcileCheck is how often an instance looks whether it is its turn, so that restarts do not put the reconciler off.
	reconcileCheck = 10 * time.Minute
)

// PlatformWing is what every other wing builds on.
type PlatformWing struct {
	Changes *invalidation.Log
	Writes  *health.Writes
	Budget  *budget.Budget
	Jobs    *jobs.Queue
	Audit   *audit.Recorder
	Keys    *keys.Ring
	Sync    *datasync.Service
	Tenants *tenant.Service
	Mailer  *notify.Mailer
	Retries *idempotency.Service
}

func (a *App) wirePlatform() {
	cfg, secrets := a.Config, keys.SecretsOf(a.Config.JWT)
	a.Changes = invalidation.NewLog(invalidation.Deps{Store: a.store.Changes, Replacements: a.store.Replacements, MaxStaleness: cfg.Security.MaxStaleness, Log: a.Log})
	a.Writes = health.NewWrites(a.store.ProbeWrite)
	a.Budget = budget.New(budget.Deps{Memory: cfg.Performance.WorkMemoryMB * budget.MB, Wait: cfg.Performance.WorkWait})
	a.Jobs = jobs.NewQueue(jobs.Deps{Store: a.store.Jobs, Clock: a.Clock, Log: a.Log})
	a.Audit = audit.NewRecorder(audit.Deps{Store: a.store, Sealer: secrets.Sealer("audit"), Budget: a.Budget, Settings: cfg.Audit, Clock: a.Clock, Log: a.Log})
	a.Keys = keys.NewRing(keys.Deps{Store: a.store, Changes: a.Changes, Audit: a.Audit, Settings: cfg.JWT, Clock: a.Clock})
	// The sync job keeps copies true inside guarded documents, so its store has no fence.
	a.Sync = datasync.NewService(datasync.Deps{Store: a.Store, Changes: a.Changes, Jobs: a.Jobs, Knowledge: a.wireCopies(), Clock: a.Clock})
	a.Tenants = tenant.NewService(tenant.Deps{Store: a.store, Changes: a.Changes, Jobs: a.Jobs, Audit: a.Audit, Locale: cfg.Locale, Clock: a.Clock})
	a.Retries = idempotency.NewService(idempotency.Deps{Store: a.store, Changes: a.Changes, Audit: a.Audit, Sealer: secrets.Sealer("idempotency"), Clock: a.Clock})
	_, letters := a.senders()
	a.Mailer = notify.NewMailer(notify.Deps{
		Sender: letters, Brand: cfg.Branding.Name, Jobs: a.Jobs, Counters: a.store.Counters, Sealer: secrets.Sealer("mail"),
		Audit: a.Audit, Config: cfg, Clock: a.Clock, Log: a.Log,
	})
}

// senders are nil in production unless configured: codes and links never go to files there.
func (a *App) senders() (texts sms.Sender, letters mail.Sender) {
	cfg := a.Config
	if !cfg.Server.Production() {
		folder := outbox.Folder{Path: filepath.Join(cfg.DataDir, OutboxFolder), Log: a.Log}
		texts, letters = folder, folder
	}
	if cfg.SMS.Sender != "" {
		texts = sms.New(cfg.SMS, a.Clock)
	}
	if cfg.Mail.SMTP.Host != "" {
		letters = mail.NewSMTP(cfg.Mail)
	}
	return texts, letters
}

// resealers cover all that services keep sealed under jwt.secret, beside the signing keys.
func (a *App) resealers() []keys.Resealer { return []keys.Resealer{a.Audit.Reseal, a.MFA.Reseal} }

// ResealLatecomers moves to the new jwt.secret what instances that still had the old one have sealed.
func (a *App) ResealLatecomers(ctx context.Context) error {
	return a.Keys.ResealLatecomers(ctx, a.resealers()...)
}

func (a *App) startPlatform(ctx context.Context) error {
	// What a crash left unannounced is logged, and the log read, before any request is served.
	for _, step := range []func(context.Context) error{a.Changes.Sweep, a.Keys.RotateIfDue, a.ResealLatecomers, a.Changes.Poll} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	a.every(health.InspectInterval, "checking the store", a.Store.Inspect)
	a.every(health.ProbeInterval, "writing to the store", a.Writes.Probe)
	a.every(invalidation.PollInterval, "reading the change log", a.Changes.Poll)
	a.every(invalidation.SweepInterval, "sweeping unlogged changes", a.Changes.Sweep)
	a.every(keyCheckInterval, "rotating keys", a.Keys.RotateIfDue)
	a.every(resealInterval, "moving the store to the new jwt.secret", a.ResealLatecomers)
	a.every(a.Config.Security.SessionCleanupInterval, "removing expired documents", a.Store.RemoveExpired)
	a.every(retentionInterval, "removing old audit events", a.Audit.Expire)
	a.workers.start(func(ctx context.Context) {
		if err := a.Audit.Expire(ctx); err != nil && ctx.Err() == nil {
			a.Log.WithError(err).Error("old audit events could not be removed")
		}
	})
	if interval := a.Config.Sync.ReconcileInterval; interval > 0 {
		a.every(min(interval, reconcileCheck), "scheduling the reconciler", func(ctx context.Context) error { return a.Sync.ReconcileIfDue(ctx, interval) })
	}
	return nil
}

func (a *App) mountPlatform(rest *api.API) {
	api.Tenants{Tenants: a.Tenants, Accounts: a.Accounts}.Mount(rest)
	api.Keys{Ring: a.Keys}.Mount(rest)
	api.Sync{Sync: a.Sync, Audit: a.Audit}.Mount(rest)
}
