package app

import (
	"context"
	"time"

	"authcenter/handlers/api"
	"authcenter/services/operations/backup"
	"authcenter/services/operations/demo"
	"authcenter/services/operations/explain"
	"authcenter/services/operations/report"
	"authcenter/services/operations/threat"
)

// backupCheck is how often an instance looks whether it is its turn, so that restarts do not put a backup off.
const backupCheck = 10 * time.Second

// OperationsWing watches over the rest, and explains it.
type OperationsWing struct {
	Threats      *threat.Service
	Reports      *report.Service
	Explanations *explain.Service
	Backups      *backup.Service
}

func (a *App) wireOperations() {
	a.Threats = threat.NewService(threat.Deps{
		Store: a.store, Audit: a.Audit, Authz: a.Authz, Sessions: a.Sessions, Jobs: a.Jobs, Mailer: a.Mailer, Config: a.Config, Clock: a.Clock, Log: a.Log,
	})
	a.Reports = report.NewService(report.Deps{Store: a.store, Authz: a.Authz, Audit: a.Audit, Budget: a.Budget, Clock: a.Clock})
	a.Explanations = explain.NewService(explain.Deps{Authz: a.Authz, Knowledge: a.Knowledge, Applications: a.Applications, Sessions: a.Sessions})
	a.Backups = backup.NewService(backup.Deps{Store: a.store, Audit: a.Audit, Clock: a.Clock, Log: a.Log, Settings: a.Config.Backup})
}

func (a *App) startOperations(context.Context) error {
	if settings := a.Config.Backup; settings.Dir != "" {
		a.every(min(settings.Interval/10, backupCheck), "scheduling backups", a.Backups.SaveIfDue)
	}
	return a.Threats.OpenAtlas()
}

func (a *App) mountOperations(rest *api.API) {
	api.Audit{Recorder: a.Audit, Reports: a.Reports}.Mount(rest)
	api.Incidents{Threats: a.Threats}.Mount(rest)
}

// FillDemo gives an empty store something to look at. It returns nil if the store is not empty.
func (a *App) FillDemo(ctx context.Context) (*demo.Accounts, error) {
	filler := demo.NewFiller(demo.Deps{Store: a.store, Authz: a.Authz, Accounts: a.Accounts, Knowledge: a.Knowledge, Clock: a.Clock})
	return filler.Fill(ctx, a.DefaultTenant, a.Config.Locale, a.Hasher.Generate())
}
