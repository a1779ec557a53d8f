package guard

import (
	"context"
	"slices"
	"strings"

	"authcenter/config"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

const (
	userBatch = 1000
	// maxRoleQueries is how many roles' holders are asked for one by one before reading every user is quicker.
	maxRoleQueries = 50
)

// surroundings implements authz.Surroundings for one tenant.
type surroundings struct {
	*Service
	tenant models.ID
}

func (s surroundings) Gates(ctx context.Context) (*authz.Gates, error) {
	return s.gates.Get(ctx, s.tenant, s.tenant)
}

func (s *Service) loadGates(ctx context.Context, tenant, _ models.ID) (*authz.Gates, error) {
	tree, err := s.authz.StoredTree(ctx, tenant)
	if err != nil {
		return nil, err
	}
	apps, err := s.store.Applications.Everywhere(ctx)
	if err != nil {
		return nil, err
	}
	apps = slices.DeleteFunc(apps, func(app *models.Application) bool { return app.TenantID != tenant })
	return authz.NewGates(tree, apps), nil
}

func (s surroundings) Settings(tenant string) []authz.Setting {
	return settingsOf(s.config, tenant)
}

// settingsOf lists the settings that name a role or a right of a tenant.
func settingsOf(cfg *config.Config, tenant string) []authz.Setting {
	settings := []authz.Setting{{Key: "mfa.required_roles", Roles: cfg.MFA.RequiredRoles}}
	for _, rule := range cfg.ForwardAuth.Rules {
		if rule.Tenant != tenant {
			continue
		}
		site := rule.Host + strings.TrimSuffix(rule.Path, "/")
		setting := authz.Setting{Key: "forward_auth.rules (" + site + ")", Roles: rule.Roles, AdmitsTo: site}
		if resource, action, needed := strings.Cut(rule.Permission, ":"); needed {
			setting.Right = new(models.NewRight(resource, action))
		}
		settings = append(settings, setting)
	}
	for _, app := range cfg.Applications {
		if models.TenantName(app.Tenant) == tenant {
			key := "applications (" + app.ClientID + ")"
			settings = append(settings, authz.Setting{Key: key, Roles: app.AllowedRoles, AdmitsTo: app.Name}, authz.Setting{Key: key, Roles: app.Roles})
		}
	}
	return settings
}

func (s surroundings) OtherHoldsForGood(ctx context.Context, role, except models.ID) (bool, error) {
	return s.store.Users.OtherHoldsForGood(ctx, s.tenant, role, except)
}

func (s surroundings) EachHolder(ctx context.Context, roles map[models.ID]bool, visit func(*models.User) error) error {
	if len(roles) > maxRoleQueries {
		return s.scanHolders(ctx, roles, visit)
	}
	for role := range roles {
		filter := repository.UserFilter{RoleID: role, Status: models.Active}
		page, err := s.store.Users.List(ctx, s.tenant, filter, repository.ListQuery{Page: 1, PageSize: userBatch})
		if err != nil {
			return err
		}
		if page.Total > userBatch {
			return s.scanHolders(ctx, roles, visit)
		}
		for _, user := range page.Items {
			if err := visit(user); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s surroundings) scanHolders(ctx context.Context, roles map[models.ID]bool, visit func(*models.User) error) error {
	return repository.EachUser(ctx, s.store.Users, s.tenant, func(user *models.User) error {
		if user.Status != models.Active || !slices.ContainsFunc(user.Roles, func(grant models.RoleGrant) bool { return roles[grant.RoleID] }) {
			return nil
		}
		return visit(user)
	})
}
