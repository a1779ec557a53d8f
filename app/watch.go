package app

import (
	"context"
	"fmt"
	"time"

	"authcenter/handlers/api"
	"authcenter/providers/geoip"
	"authcenter/services/operations/report"
	"authcenter/services/operations/threat"
)

const (
	retentionInterval = time.Hour
	resealInterval    = 10 * time.Minute
)

// WatchServices are what a security team works with, beside the audit record.
type WatchServices struct {
	Threats *threat.Service
	Reports *report.Service
}

func (a *App) wireWatch() {
	a.Threats = &threat.Service{
		Store: a.store, Audit: a.Audit, Authz: a.Authz, Sessions: a.Sessions, Jobs: a.Jobs, Mailer: a.Mailer, Config: a.Config, Clock: a.Clock, Log: a.Log,
	}
	a.Threats.Subscribe()
	a.Keys.ResealFirst(a.Audit.Reseal, a.MFA.Reseal)
	a.Reports = &report.Service{Store: a.store, Authz: a.Authz, Audit: a.Audit, Clock: a.Clock}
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
	a.every(resealInterval, "moving the store to the new jwt.secret", a.Keys.ResealLatecomers)
	return a.Keys.ResealLatecomers(ctx)
}

func (a *App) mountWatch(rest *api.API) {
	api.Audit{Recorder: a.Audit, Reports: a.Reports}.Mount(rest)
	api.Incidents{Threats: a.Threats}.Mount(rest)
}
