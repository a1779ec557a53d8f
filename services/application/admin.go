package application

import (
	"context"
	"crypto/rand"
	"encoding/hex"
	"slices"
	"strings"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/audit"
	"authcenter/services/authz"
	"authcenter/services/changes"
)

// maxPerTenant bounds the directory that every instance keeps in memory.
const maxPerTenant = 1000

// Service administers applications.
type Service struct {
	Store   *repository.Store
	Changes *changes.Log
	Authz   *authz.Service
	Audit   *audit.Recorder
	Config  *config.Config
	Clock   models.Clock
}

// Issued is an application with a secret that is shown this once. A public one has none.
type Issued struct {
	*models.Application
	Secret string
}

// Get reads an application.
func (s *Service) Get(ctx context.Context, tenant, id models.ID) (*models.Application, error) {
	return s.Store.Applications.Get(ctx, tenant, id)
}

// List returns a page of a tenant's applications.
func (s *Service) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Application], error) {
	return s.Store.Applications.List(ctx, tenant, query)
}

// Create registers an application.
func (s *Service) Create(ctx context.Context, actor *authz.Subject, patch Patch) (*Issued, error) {
	app := &models.Application{Meta: models.Meta{TenantID: actor.Tenant.ID}, ClientID: strings.ToLower(rand.Text()), Status: models.Active}
	diff, issued := patch.apply(app), &Issued{Application: app}
	if patch.GrantTypes == nil {
		app.GrantTypes = app.DefaultGrantTypes()
	}
	if !app.Public {
		issued.Secret = newSecret()
		app.Secrets = []models.ClientSecret{models.NewClientSecret(issued.Secret)}
	}
	return issued, s.Authz.Administer(ctx, actor, models.ConfigureSystem, func(ctx context.Context, authority *authz.Authority) error {
		existing, err := s.List(ctx, app.TenantID, repository.ListQuery{Page: 1, PageSize: 1})
		if err != nil {
			return err
		}
		if existing.Total >= maxPerTenant {
			return models.QuotaExceeded.New("A tenant can have at most %d applications.", maxPerTenant)
		}
		err = s.save(ctx, authority, &models.Application{}, app, func(ctx context.Context) error {
			return changes.Create(ctx, s.Changes, models.ApplicationChanged, s.Store.Applications, app)
		})
		if err != nil {
			return err
		}
		return s.record(ctx, "create", app, diff)
	})
}

// Update changes an application. Disabling it ends its sessions and service tokens for good.
func (s *Service) Update(ctx context.Context, actor *authz.Subject, id models.ID, patch Patch) (updated *models.Application, err error) {
	err = s.administer(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, app *models.Application) error {
		trial := *app
		diff := patch.apply(&trial)
		if trial.Public != app.Public {
			return models.InvalidParams.Field("public", "cannot be changed; register another application")
		}
		err := s.save(ctx, authority, app, &trial, func(ctx context.Context) (err error) {
			updated, err = s.replace(ctx, app, &trial)
			return err
		})
		if err != nil {
			return err
		}
		return s.record(ctx, "update", app, diff)
	})
	return updated, err
}

// RotateSecret issues a new secret. The one before it works for overlap more; any older one ends now.
func (s *Service) RotateSecret(ctx context.Context, actor *authz.Subject, id models.ID, overlap time.Duration) (*Issued, error) {
	issued := &Issued{Secret: newSecret()}
	return issued, s.administer(ctx, actor, id, func(ctx context.Context, _ *authz.Authority, app *models.Application) (err error) {
		if app.Public {
			return models.Conflict.New("A public application has no secret.")
		}
		rotated := *app
		rotated.Secrets = []models.ClientSecret{models.NewClientSecret(issued.Secret)}
		if overlap > 0 {
			rotated.Secrets = append(rotated.Secrets, models.ClientSecret{Hash: app.Secrets[0].Hash, ExpiresAt: new(s.Clock.Now().Add(overlap))})
		}
		if issued.Application, err = s.replace(ctx, app, &rotated); err != nil {
			return err
		}
		return s.record(ctx, "rotate_secret", app, audit.Diff{"overlap": overlap.String()})
	})
}

// Delete removes an application; its sessions and tokens stop counting at once.
func (s *Service) Delete(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.administer(ctx, actor, id, func(ctx context.Context, _ *authz.Authority, app *models.Application) error {
		return s.remove(ctx, app)
	})
}

func (s *Service) remove(ctx context.Context, app *models.Application) error {
	disabled := *app
	disabled.Status = models.Inactive
	if _, err := s.replace(ctx, app, &disabled); err != nil {
		return err
	}
	if err := changes.Delete(ctx, s.Changes, models.ApplicationChanged, s.Store.Applications, app.TenantID, app.ID); err != nil {
		return err
	}
	return s.record(ctx, "delete", app, audit.Diff{"name": app.Name})
}

// administer runs a change to an application. Whoever can change one can act as
// it, so the actor must be able to grant all that it holds.
func (s *Service) administer(ctx context.Context, actor *authz.Subject, id models.ID, change func(context.Context, *authz.Authority, *models.Application) error) error {
	return s.Authz.Administer(ctx, actor, models.ConfigureSystem, func(ctx context.Context, authority *authz.Authority) error {
		app, err := s.Get(ctx, actor.Tenant.ID, id)
		if err != nil {
			return err
		}
		if app.Declared {
			return models.Conflict.New("This application is declared in the settings. Change it there.")
		}
		if err := mayEmpower(ctx, authority, app); err != nil {
			return err
		}
		return change(ctx, authority, app)
	})
}

func mayEmpower(ctx context.Context, authority *authz.Authority, app *models.Application) error {
	if !authority.IsAdmin() {
		// A secret does not expire with its holder's roles.
		authority = authority.Until(nil)
	}
	for _, id := range app.RoleIDs {
		// A deleted role gives nothing.
		if role, err := authority.Role(id); err == nil {
			if err := authority.MayGrantRole(ctx, role); err != nil {
				return err
			}
		}
	}
	if app.ReadUsers {
		return authority.MayGrantRight(ctx, models.ReadUsers)
	}
	return nil
}

// save checks what an application is to become, and then runs write.
func (s *Service) save(ctx context.Context, authority *authz.Authority, before, after *models.Application, write func(context.Context) error) error {
	// A plain address from development must not stand in the way of other changes, such as disabling.
	if err := after.Check(s.Config.Server.Production() && !after.SameAddresses(before)); err != nil {
		return err
	}
	var checks models.Checks
	checkRoles := func(field string, had, has []models.ID) {
		for _, id := range has {
			if _, err := authority.Role(id); err != nil && !slices.Contains(had, id) {
				checks.Fail(field, "%s is not a role", id)
			}
		}
	}
	checkRoles("allowed_role_ids", before.AllowedRoleIDs, after.AllowedRoleIDs)
	checkRoles("role_ids", before.RoleIDs, after.RoleIDs)
	if err := checks.Err(); err != nil {
		return err
	}
	if err := mayEmpower(ctx, authority, after); err != nil {
		return err
	}
	if !after.TokenRedirect {
		return write(ctx)
	}
	return s.withAll(ctx, func(ctx context.Context, all []*models.Application) error {
		if err := ownCallbacks(after, all); err != nil {
			return err
		}
		return write(ctx)
	})
}

// withAll runs work on every tenant's applications, while nobody else can claim a callback.
func (s *Service) withAll(ctx context.Context, work func(context.Context, []*models.Application) error) error {
	lease := repository.Lease{Counters: s.Store.Counters, Clock: s.Clock, Name: "applications", Work: 10 * time.Second}
	return lease.Do(ctx, models.SystemTenant, func(ctx context.Context) error {
		all, err := s.Store.Applications.Everywhere(ctx)
		if err != nil {
			return err
		}
		return work(ctx, all)
	})
}

func ownCallbacks(app *models.Application, all []*models.Application) error {
	if slices.ContainsFunc(all, func(other *models.Application) bool {
		return other.ClientID != app.ClientID && other.SharesCallback(app)
	}) {
		return models.Conflict.Field("redirect_uris", "holds the token-redirect callback of another application")
	}
	return nil
}

// replace writes an application's settings. Callers hold a lease; only revocations are written without one.
func (s *Service) replace(ctx context.Context, old, changed *models.Application) (*models.Application, error) {
	return changes.Update(ctx, s.Changes, models.ApplicationChanged, s.Store.Applications, old.TenantID, old.ID, func(stored *models.Application) error {
		meta, revoked := stored.Meta, stored.RevokedTokens
		*stored = *changed
		stored.Meta, stored.RevokedTokens = meta, revoked
		return nil
	})
}

func (s *Service) record(ctx context.Context, verb string, app *models.Application, details audit.Diff) error {
	details["client_id"] = app.ClientID
	return s.Audit.Commit(ctx, audit.Event{Tenant: app.TenantID, Action: "application." + verb, TargetType: "application", TargetID: app.ID, Details: details})
}

// newSecret is 256 random bits, in characters that no client needs to escape.
func newSecret() string {
	var raw [32]byte
	_, _ = rand.Read(raw[:])
	return hex.EncodeToString(raw[:])
}
