package guard

import (
	"context"
	"errors"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/invalidation"
)

// Application reads an application that the caller may change.
func (t *Turn) Application(ctx context.Context, id models.ID) (*models.Application, error) {
	app, err := t.service.store.Applications.Get(ctx, t.tenant, id)
	if err != nil {
		return nil, err
	}
	return app, t.authority.Approve(ctx, authz.ApplicationChange{Before: app, After: app})
}

// SaveApplication creates an application or, if it has an id, replaces that one's settings.
func (t *Turn) SaveApplication(ctx context.Context, app *models.Application, action audit.Action, details audit.Diff) (saved *models.Application, err error) {
	change := authz.ApplicationChange{After: app}
	if app.TenantID = t.tenant; app.ID != "" {
		if change.Before, err = t.service.store.Applications.Get(ctx, t.tenant, app.ID); err != nil {
			return nil, err
		}
	}
	if err := t.authority.Approve(ctx, change); err != nil {
		return nil, err
	}
	if change.Before == nil {
		app.ID = models.RequestedID(ctx)
		saved, err = app, invalidation.Create(permitted(ctx), t.service.changes, models.ApplicationChanged, t.service.store.Applications, app)
	} else {
		saved, err = t.writeApplication(ctx, app.ID, func(stored *models.Application) {
			// Tokens are revoked without a turn.
			meta, revoked := stored.Meta, stored.RevokedTokens
			*stored = *app
			stored.Meta, stored.RevokedTokens = meta, revoked
		})
	}
	if err != nil {
		return nil, err
	}
	details["client_id"] = app.ClientID
	return saved, t.record(ctx, action, app.ID, app.Name, details)
}

// DeleteApplication removes an application; its sessions and tokens stop counting at once.
func (t *Turn) DeleteApplication(ctx context.Context, id models.ID) error {
	app, err := t.service.store.Applications.Get(ctx, t.tenant, id)
	if err != nil {
		return err
	}
	if err := t.authority.Approve(ctx, authz.ApplicationChange{Before: app}); err != nil {
		return err
	}
	if _, err := t.writeApplication(ctx, id, func(stored *models.Application) { stored.Status = models.Inactive }); err != nil {
		return err
	}
	if err := invalidation.Delete(permitted(ctx), t.service.changes, models.ApplicationChanged, t.service.store.Applications, t.tenant, id); err != nil {
		return err
	}
	return t.record(ctx, audit.ApplicationDelete, id, app.Name, audit.Diff{"name": app.Name, "client_id": app.ClientID})
}

func (t *Turn) writeApplication(ctx context.Context, id models.ID, change func(*models.Application)) (*models.Application, error) {
	return write(ctx, t, models.ApplicationChanged, t.service.store.Applications, id, set(change))
}

// Declare replaces an application of the settings; before or after may be nil. It needs no turn, as no caller can change such a one.
func (s *Service) Declare(ctx context.Context, before, after *models.Application) error {
	if before != nil && !before.Declared || after != nil && !after.Declared {
		return errors.Join(ErrUnguarded, errors.New("the application is not declared in the settings"))
	}
	if after == nil {
		return s.settingsTurn(before.TenantID).DeleteApplication(ctx, before.ID)
	}
	if before != nil {
		after.ID = before.ID
	}
	_, err := s.settingsTurn(after.TenantID).SaveApplication(ctx, after, audit.ApplicationDeclare, audit.Diff{"name": after.Name})
	return err
}

// settingsTurn reads nothing of the tenant, which may be gone.
func (s *Service) settingsTurn(tenant models.ID) *Turn {
	return &Turn{service: s, authority: authz.SettingsAuthority(), tenant: tenant}
}
