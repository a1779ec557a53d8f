package application

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"slices"

	"github.com/sirupsen/logrus"

	"authcenter/config"
	"authcenter/models"
)

// noRole stands for a declared role that does not exist. Nobody holds it, so a misspelt name admits nobody.
const noRole = models.SystemTenant

// Declare makes the store's declared applications those of the settings. A missing tenant
// or role is only a warning: the server has to be running for anyone to create it.
func (s *Service) Declare(ctx context.Context, log logrus.FieldLogger) error {
	var wanted []*models.Application
	for _, declared := range s.config.Applications {
		app, err := s.resolve(ctx, declared, log.WithField("client_id", declared.ClientID))
		if err != nil {
			return err
		}
		if app != nil {
			wanted = append(wanted, app)
		}
	}
	stored, err := s.store.Applications.Everywhere(ctx)
	s.warnOfPlainCallbacks(stored, log)
	if err != nil || len(wanted) == 0 && !slices.ContainsFunc(stored, isDeclared) {
		return err
	}
	return s.withAll(ctx, func(ctx context.Context, all []*models.Application) error { return s.reconcile(ctx, all, wanted) })
}

func (s *Service) warnOfPlainCallbacks(stored []*models.Application, log logrus.FieldLogger) {
	for _, app := range stored {
		if s.config.Server.Production() && !app.Declared && slices.ContainsFunc(app.RedirectURIs, models.Unencrypted) {
			log.WithField("client_id", app.ClientID).Warn("an application has an http redirect URI, which production ignores; replace it with an https one")
		}
	}
}

func isDeclared(app *models.Application) bool { return app.Declared }

func (s *Service) resolve(ctx context.Context, declared config.Application, log logrus.FieldLogger) (*models.Application, error) {
	tenant, err := s.store.Tenants.ByName(ctx, models.TenantName(declared.Tenant))
	if errors.Is(err, models.NotFound) {
		log.WithField("tenant", declared.Tenant).Warn("a declared application is left out: its tenant does not exist; create it and restart")
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	roles, err := s.store.Roles.All(ctx, tenant.ID)
	if err != nil {
		return nil, err
	}
	app := declared.Model(func(name string) models.ID {
		if at := slices.IndexFunc(roles, func(role *models.Role) bool { return role.NameKey == models.Fold(name) }); at >= 0 {
			return roles[at].ID
		}
		log.WithField("role", name).Warn("a declared application names a role that does not exist; create it and restart")
		return noRole
	})
	app.TenantID, app.Epoch = tenant.ID, rand.Text()
	return app, app.Check(s.config.Server.Production())
}

func (s *Service) reconcile(ctx context.Context, all, wanted []*models.Application) error {
	registered := slices.DeleteFunc(slices.Clone(all), isDeclared)
	for _, app := range wanted {
		if err := ownCallbacks(app, registered); err != nil {
			return fmt.Errorf("applications: %s: %w", app.ClientID, err)
		}
	}
	kept := map[string]*models.Application{}
	for _, old := range all {
		same := func(app *models.Application) bool {
			return app.ClientID == old.ClientID && app.TenantID == old.TenantID
		}
		switch {
		case !old.Declared:
		case slices.ContainsFunc(wanted, same):
			kept[old.ClientID] = old
		default:
			if err := s.guard.Declare(ctx, old, nil); err != nil {
				return err
			}
		}
	}
	for _, app := range wanted {
		if err := s.put(ctx, kept[app.ClientID], app); err != nil {
			return fmt.Errorf("applications: %s: %w", app.ClientID, err)
		}
	}
	return nil
}

// put writes a declared application over old, which may be nil, unless nothing differs.
func (s *Service) put(ctx context.Context, old, app *models.Application) error {
	if err := s.keys.Provide(ctx, app.AccessTokenAlgorithm, app.AccessTokenLifetime()); err != nil {
		return err
	}
	if old != nil {
		if app.Status == old.Status {
			app.Epoch = old.Epoch
		}
		app.Meta, app.RevokedTokens = old.Meta, old.RevokedTokens
		// Compared as text, in which an empty list equals an absent one.
		if app.Derive(); fmt.Sprintf("%+v", *old) == fmt.Sprintf("%+v", *app) {
			return nil
		}
	}
	return s.guard.Declare(ctx, old, app)
}
