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
	"authcenter/services/access/authz"
	"authcenter/services/access/guard"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/keys"
)

// maxPerTenant bounds the registry that every instance keeps in memory.
const maxPerTenant = 1000

// Deps are what a Service is built from.
type Deps struct {
	Store  *repository.Store
	Guard  *guard.Service
	Keys   *keys.Ring
	Config *config.Config
	Clock  models.Clock
}

// Service administers applications.
type Service struct {
	store  *repository.Store
	guard  *guard.Service
	keys   *keys.Ring
	config *config.Config
	clock  models.Clock
}

// NewService returns a finished Service.
func NewService(deps Deps) *Service {
	return &Service{
		store: deps.Store, guard: deps.Guard, keys: deps.Keys, config: deps.Config, clock: deps.Clock,
	}
}

// Issued is an application with a secret that is shown this once. A public one has none, nor has one with public keys.
type Issued struct {
	*models.Application
	Secret string
}

// Get reads an application.
func (s *Service) Get(ctx context.Context, tenant, id models.ID) (*models.Application, error) {
	return s.store.Applications.Get(ctx, tenant, id)
}

// List returns a page of a tenant's applications.
func (s *Service) List(ctx context.Context, tenant models.ID, query repository.ListQuery) (repository.Page[models.Application], error) {
	return s.store.Applications.List(ctx, tenant, query)
}

// Create registers an application.
func (s *Service) Create(ctx context.Context, actor *authz.Subject, patch Patch) (*Issued, error) {
	app := &models.Application{Meta: models.Meta{TenantID: actor.Tenant.ID}, ClientID: strings.ToLower(rand.Text()), Status: models.Active}
	diff, issued := patch.apply(app), &Issued{Application: app}
	if patch.GrantTypes == nil {
		app.GrantTypes = app.DefaultGrantTypes()
	}
	if app.UsesSecret() {
		issued.Secret = newSecret(ctx)
		app.Secrets = []models.ClientSecret{models.NewClientSecret(issued.Secret)}
	}
	return issued, s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		existing, err := s.List(ctx, app.TenantID, repository.ListQuery{Page: 1, PageSize: 1})
		if err != nil {
			return err
		}
		if existing.Total >= maxPerTenant {
			return models.QuotaExceeded.New("A tenant can have at most %d applications.", maxPerTenant)
		}
		_, err = s.save(ctx, turn, &models.Application{}, app, audit.ApplicationCreate, diff)
		return err
	})
}

// Update changes an application. Disabling it ends its sessions and service tokens for good.
func (s *Service) Update(ctx context.Context, actor *authz.Subject, id models.ID, patch Patch) (updated *models.Application, err error) {
	err = s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		app, err := turn.Application(ctx, id)
		if err != nil {
			return err
		}
		changed := *app
		diff := patch.apply(&changed)
		if changed.Public != app.Public {
			return models.InvalidParams.Field("public", "cannot be changed; register another application")
		}
		updated, err = s.save(ctx, turn, app, &changed, audit.ApplicationUpdate, diff)
		return err
	})
	return updated, err
}

// RotateSecret issues a new secret. The one before it works for overlap more; any older one ends now.
func (s *Service) RotateSecret(ctx context.Context, actor *authz.Subject, id models.ID, overlap time.Duration) (*Issued, error) {
	issued := &Issued{Secret: newSecret(ctx)}
	return issued, s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		app, err := turn.Application(ctx, id)
		if err != nil {
			return err
		}
		if app.Public {
			return models.Conflict.New("A public application has no secret.")
		}
		if app.PublicKeys != "" {
			return models.Conflict.New("This application proves itself with its keys. Remove them to give it a secret.")
		}
		secrets := []models.ClientSecret{models.NewClientSecret(issued.Secret)}
		if len(app.Secrets) > 0 && app.Secrets[0].Hash == secrets[0].Hash {
			// An earlier try got this far. Another step would push out the secret that is still in use.
			secrets = app.Secrets
		} else if overlap > 0 && len(app.Secrets) > 0 {
			secrets = append(secrets, models.ClientSecret{Hash: app.Secrets[0].Hash, ExpiresAt: new(s.clock.Now().Add(overlap))})
		}
		app.Secrets = secrets
		issued.Application, err = turn.SaveApplication(ctx, app, audit.ApplicationRotateSecret, audit.Diff{"overlap": overlap.String()})
		return err
	})
}

// Delete removes an application; its sessions and tokens stop counting at once.
func (s *Service) Delete(ctx context.Context, actor *authz.Subject, id models.ID) error {
	return s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error { return turn.DeleteApplication(ctx, id) })
}

// save checks what an application is to become, and hands it to the guard.
func (s *Service) save(ctx context.Context, turn *guard.Turn, before, after *models.Application, action audit.Action, diff audit.Diff) (saved *models.Application, err error) {
	// A plain address from development must not stand in the way of other changes, such as disabling.
	if err := after.Check(s.config.Server.Production() && !after.SameAddresses(before)); err != nil {
		return nil, err
	}
	var checks models.Checks
	checkRoles := func(field string, had, has []models.ID) {
		for _, id := range has {
			if _, err := turn.Role(id); err != nil && !slices.Contains(had, id) {
				checks.Fail(field, "%s is not a role", id)
			}
		}
	}
	checkRoles("allowed_role_ids", before.AllowedRoleIDs, after.AllowedRoleIDs)
	checkRoles("role_ids", before.RoleIDs, after.RoleIDs)
	if err := checks.Err(); err != nil {
		return nil, err
	}
	if after.AccessTokenAlgorithm != before.AccessTokenAlgorithm || after.AccessTokenSeconds != before.AccessTokenSeconds {
		if err := s.keys.Provide(ctx, after.AccessTokenAlgorithm, after.AccessTokenLifetime()); err != nil {
			return nil, err
		}
	}
	if !after.TokenRedirect {
		return turn.SaveApplication(ctx, after, action, diff)
	}
	err = s.withAll(ctx, func(ctx context.Context, all []*models.Application) error {
		if err := ownCallbacks(after, all); err != nil {
			return err
		}
		saved, err = turn.SaveApplication(ctx, after, action, diff)
		return err
	})
	return saved, err
}

// withAll runs work on every tenant's applications, while nobody else can claim a callback.
func (s *Service) withAll(ctx context.Context, work func(context.Context, []*models.Application) error) error {
	lease := repository.Lease{Counters: s.store.Counters, Clock: s.clock, Name: "applications", Work: 10 * time.Second}
	return lease.Do(ctx, models.SystemTenant, func(ctx context.Context) error {
		all, err := s.store.Applications.Everywhere(ctx)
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

// newSecret is 256 random bits, in characters that no client needs to escape.
func newSecret(ctx context.Context) string {
	if reserved := models.ReservationOf(ctx).Secret; reserved != "" {
		return reserved
	}
	var raw [32]byte
	_, _ = rand.Read(raw[:])
	return hex.EncodeToString(raw[:])
}

// Created is what Create gave, or would have given, to an earlier try of this request.
func (s *Service) Created(ctx context.Context, tenant, id models.ID) (*Issued, error) {
	app, err := s.Get(ctx, tenant, id)
	if err != nil {
		return nil, err
	}
	issued := &Issued{Application: app}
	if secret := models.ReservationOf(ctx).Secret; app.HasSecret(secret, s.clock.Now()) {
		issued.Secret = secret
	}
	return issued, nil
}
