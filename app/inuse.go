package app

import (
	"context"
	"errors"
	"os"
	"path/filepath"

	"authcenter/config"
	"authcenter/models"
)

// InUse reports whether the store of the settings has users. Unlike Open, it makes no embedded store, secret or key.
func InUse(ctx context.Context, cfg *config.Config, opts Options) (used bool, err error) {
	if _, err := os.Stat(filepath.Join(cfg.DataDir, EmbeddedFile)); cfg.MongoDB.URI == "" && errors.Is(err, os.ErrNotExist) {
		return false, nil
	}
	store, err := openStore(ctx, cfg, opts, nil)
	if err != nil {
		return false, err
	}
	defer func() { err = errors.Join(err, store.Close(ctx)) }()
	home, err := store.Tenants.ByName(ctx, models.DefaultTenant)
	if errors.Is(err, models.NotFound) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	return store.Users.Any(ctx, home.ID)
}
