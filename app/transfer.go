package app

import (
	"context"
	"time"

	"authcenter/handlers/api"
	"authcenter/services/operations/backup"
	"authcenter/services/people/userimport"
)

// TransferServices move data in and out: import, export and backup.
type TransferServices struct {
	Transfer *userimport.Service
	Backups  *backup.Service
}

func (a *App) wireTransfer() {
	a.Transfer = userimport.NewService(userimport.Parts{
		Store: a.store, Authz: a.Authz, Guard: a.Guard, Hasher: a.Hasher, Audit: a.Audit, Clock: a.Clock, Region: a.Config.SMS.DefaultRegion,
	})
	a.Backups = &backup.Service{Store: a.store, Audit: a.Audit, Clock: a.Clock, Log: a.Log, Settings: a.Config.Backup}
}

// backupCheck is how often an instance looks whether it is its turn, so that restarts do not put a backup off.
const backupCheck = 10 * time.Second

func (a *App) startTransfer(context.Context) error {
	if settings := a.Config.Backup; settings.Dir != "" {
		a.every(min(settings.Interval/10, backupCheck), "scheduling backups", a.Backups.SaveIfDue)
	}
	return nil
}

func (a *App) mountTransfer(rest *api.API) { api.Transfer{Transfer: a.Transfer}.Mount(rest) }
