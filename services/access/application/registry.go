// Package application keeps the applications that sign their users in here.
package application

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/platform/invalidation"
)

const maxRevokedTokens = 1000

// Registry finds applications in memory, so a made-up client id costs the store nothing.
// What it returns is shared: never modify it.
type Registry struct {
	store   *repository.Store
	changes *invalidation.Log
	clock   models.Clock
	index   invalidation.Single[*index]
	authz   *authz.Service
	// httpsOnly leaves out the plain callbacks that were registered before the move to production.
	httpsOnly bool
}

// index holds the active applications.
type index struct {
	byClientID, byCallback map[string]*models.Application
	byTenant               map[models.ID][]*models.Application
	origins                map[string]bool
	// returns are the addresses to which any application lets a browser go after signing out.
	returns map[string]bool
	// inactive holds the others, by client id: they are still told of logouts.
	inactive map[string]*models.Application
}

// RegistryDeps are what a Registry is built from.
type RegistryDeps struct {
	Store   *repository.Store
	Changes *invalidation.Log
	Authz   *authz.Service
	Config  *config.Config
	Clock   models.Clock
}

// NewRegistry returns a registry that log keeps current.
func NewRegistry(deps RegistryDeps) *Registry {
	r := &Registry{store: deps.Store, changes: deps.Changes, authz: deps.Authz, clock: deps.Clock, httpsOnly: deps.Config.Server.Production()}
	r.index = invalidation.NewSingle(deps.Changes, r.load, models.ApplicationChanged)
	return r
}

func (r *Registry) load(ctx context.Context) (*index, error) {
	apps, err := r.store.Applications.Everywhere(ctx)
	slices.SortFunc(apps, func(a, b *models.Application) int { return cmp.Compare(a.NameKey, b.NameKey) })
	all := &index{
		byClientID: map[string]*models.Application{}, byCallback: map[string]*models.Application{},
		byTenant: map[models.ID][]*models.Application{}, origins: map[string]bool{},
		returns: map[string]bool{}, inactive: map[string]*models.Application{},
	}
	for _, app := range apps {
		if app.Status != models.Active {
			all.inactive[app.ClientID] = app
			continue
		}
		if r.httpsOnly {
			app.RedirectURIs = slices.DeleteFunc(app.RedirectURIs, models.Unencrypted)
		}
		all.byClientID[app.ClientID] = app
		all.byTenant[app.TenantID] = append(all.byTenant[app.TenantID], app)
		for _, address := range app.PostLogoutRedirectURIs {
			all.returns[address] = !r.httpsOnly || !models.Unencrypted(address)
		}
		for _, address := range app.RedirectURIs {
			if origin, web := config.OriginOf(address); web {
				all.origins[origin] = true
			}
			if app.TokenRedirect {
				all.byCallback[address] = app
			}
		}
	}
	return all, err
}

// Active returns the application with a client id, or nil unless it and its tenant are active.
func (r *Registry) Active(ctx context.Context, clientID string) (*models.Application, error) {
	return r.find(ctx, func(all *index) *models.Application { return all.byClientID[clientID] })
}

// ByCallback is Active for the application that takes tokens at an address.
func (r *Registry) ByCallback(ctx context.Context, address string) (*models.Application, error) {
	return r.find(ctx, func(all *index) *models.Application {
		return cmp.Or(all.byCallback[address], all.byCallback[models.WithoutLoopbackPort(address)])
	})
}

func (r *Registry) find(ctx context.Context, pick func(*index) *models.Application) (*models.Application, error) {
	if err := r.changes.Fresh(); err != nil {
		return nil, err
	}
	all, err := r.index.Get(ctx)
	if err != nil {
		return nil, err
	}
	app := pick(all)
	if app == nil {
		return nil, nil
	}
	tenant, err := r.Tenant(ctx, app)
	if errors.Is(err, models.NotFound) {
		return nil, nil
	}
	if err != nil || tenant.At(r.clock()).Status != models.Active {
		return nil, err
	}
	return app, nil
}

// Tenant is the tenant that an application belongs to.
func (r *Registry) Tenant(ctx context.Context, app *models.Application) (*models.Tenant, error) {
	return r.authz.Tenant(ctx, app.TenantID)
}

// HasOrigin reports whether an origin is that of an active application's redirect URI.
func (r *Registry) HasOrigin(ctx context.Context, origin string) bool {
	all, err := r.index.Get(ctx)
	return err == nil && (all.origins[origin] || all.origins[models.WithoutLoopbackPort(origin)])
}

// HearsLogouts reports whether any application of a tenant takes back-channel logouts.
func (r *Registry) HearsLogouts(ctx context.Context, tenant models.ID) (bool, error) {
	all, err := r.index.Get(ctx)
	return err == nil && slices.ContainsFunc(all.byTenant[tenant], func(app *models.Application) bool { return app.BackchannelLogoutURI != "" }), err
}

// Known returns a tenant's application, or nil if it is deleted. It and its
// tenant may be inactive: that is when it most needs to hear of logouts.
func (r *Registry) Known(ctx context.Context, tenant models.ID, clientID string) (*models.Application, error) {
	if err := r.changes.Fresh(); err != nil {
		return nil, err
	}
	all, err := r.index.Get(ctx)
	if err != nil {
		return nil, err
	}
	if app := cmp.Or(all.byClientID[clientID], all.inactive[clientID]); app != nil && app.TenantID == tenant {
		return app, nil
	}
	return nil, nil
}

// ReturnsAfterLogout reports whether an address is among the post_logout_redirect_uris of any active application.
func (r *Registry) ReturnsAfterLogout(ctx context.Context, address string) bool {
	all, err := r.index.Get(ctx)
	return err == nil && (all.returns[address] || all.returns[models.WithoutLoopbackPort(address)])
}

// TenantName is the name of a tenant, or empty if it is gone.
func (r *Registry) TenantName(ctx context.Context, id models.ID) (string, error) {
	tenant, err := r.authz.Tenant(ctx, id)
	if errors.Is(err, models.NotFound) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	return tenant.Name, nil
}

// OpenTo lists, by name, the applications with a home page that a user may enter.
func (r *Registry) OpenTo(ctx context.Context, subject *authz.Subject) ([]*models.Application, error) {
	all, err := r.index.Get(ctx)
	if err != nil {
		return nil, err
	}
	return slices.DeleteFunc(slices.Clone(all.byTenant[subject.Tenant.ID]), func(app *models.Application) bool {
		return app.HomeURL == "" || !subject.MayEnter(app)
	}), nil
}

// RevokeToken makes one service token of an application stop counting.
func (r *Registry) RevokeToken(ctx context.Context, clientID, tokenID string, expiresAt time.Time) error {
	now := r.clock.Now()
	app, err := r.Active(ctx, clientID)
	if app == nil || app.Revoked(tokenID) || !expiresAt.After(now) {
		return err
	}
	_, err = invalidation.Update(ctx, r.changes, models.ApplicationChanged, r.store.Applications, app.TenantID, app.ID, func(app *models.Application) error {
		// Kept a little longer than needed, for instances whose clocks are behind.
		app.RevokedTokens = slices.DeleteFunc(app.RevokedTokens, func(old models.RevokedToken) bool { return now.Sub(old.ExpiresAt) > time.Minute })
		if len(app.RevokedTokens) >= maxRevokedTokens {
			return models.RateLimited.New("Too many service tokens are revoked and unexpired. Disable the application to end them all.").After(time.Minute)
		}
		app.RevokedTokens = append(app.RevokedTokens, models.RevokedToken{TokenID: tokenID, ExpiresAt: expiresAt})
		return nil
	})
	return err
}
