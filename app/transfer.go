package app

import (
	"context"

	"authcenter/handlers/api"
)

// TransferServices move data in and out: import, export and backup.
type TransferServices struct{}

func (a *App) wireTransfer() {}

func (a *App) startTransfer(context.Context) error { return nil }

func (a *App) mountTransfer(*api.API) {}
