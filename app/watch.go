package app

import (
	"context"
	"fmt"
	"time"

	"authcenter/handlers/api"
	"authcenter/providers/geoip"
	"authcenter/services/report"
	"authcenter/services/threat"
)

const retentionInterval = time.Hour

// WatchServices are what a security team works with, beside the audit record.
type WatchServices struct {
	Threats *threat.Service
	Reports *report.Service
}

func (a *App) wireWatch() {
	a.Threats = &threat.Service{
		Store: a.Store, Audit: a.Audit, Authz: a.Authz, Sessions: a.Sessions, Jobs: a.Jobs, Mailer: a.Mailer, Config: a.Config, Clock: a.Clock, Log: a.Log,
	}
	a.Threats.Subscribe()
	a.Reports = &report.Service{Store: a.Store, Audit: a.Audit, Clock: a.Clock}
}

func (a *App) startWatch(ctx context.Context) error {
	if path := a.Config.Threats.GeoIPFile; path != "" {
		atlas, err := geoip.Open(path)
		if err != nil {
			return fmt.Errorf("threats.geoip_file: %w", err)
		}
		a.Threats.Atlas = atlas
	}
	a.workers.start(func(ctx context.Context) {
		if err := a.Audit.Expire(ctx); err != nil && ctx.Err() == nil {
			a.Log.WithError(err).Error("old audit events could not be removed")
		}
	})
	a.every(retentionInterval, "removing old audit events", a.Audit.Expire)
	if len(a.Config.JWT.PreviousSecrets) == 0 {
		return nil
	}
	// Again and again, since instances that still have the old secret go on beginning chains.
	a.every(time.Minute, "resealing the audit chains", a.Audit.Reseal)
	return a.Audit.Reseal(ctx)
}

func (a *App) mountWatch(rest *api.API) {
	api.Audit{Recorder: a.Audit, Reports: a.Reports}.Mount(rest)
	api.Incidents{Threats: a.Threats}.Mount(rest)
}
