package authz

import (
	"context"
	"errors"
	"slices"

	"authcenter/models"
	"authcenter/repository"
)

// Change is a change of access, as before and after. Before is nil for something new, and After for a deletion.
type Change interface {
	// needs is the right that a caller must have for any change of this kind.
	needs() models.Right
	approve(ctx context.Context, a *Authority) error
}

// Surroundings are what a change of access reaches beyond the tenant's roles and policies.
type Surroundings interface {
	Gates(ctx context.Context) (*Gates, error)
	Settings(tenant string) []Setting
	// EachHolder visits every active user who is granted one of the roles.
	EachHolder(ctx context.Context, roles map[models.ID]bool, visit func(*models.User) error) error
	// OtherHoldsForGood reports whether anyone but one user holds a role for good.
	OtherHoldsForGood(ctx context.Context, role, except models.ID) (bool, error)
}

// Authority approves the changes of one caller, against the tenant as it is now.
type Authority struct {
	caller *Subject
	// unbounded is set for whoever may hand out anything: the operator, and an Admin for good.
	unbounded bool
	around    Surroundings
	// require asks whether the caller may make a kind of change, and refused records a refusal.
	require func(context.Context, models.Right) error
	refused func(ctx context.Context, details map[string]string)
}

// AuthorityOf reads an actor again, for a change that is about to be made.
func (s *Service) AuthorityOf(ctx context.Context, actor *Subject, around Surroundings) (*Authority, error) {
	user, err := actor.User, error(nil)
	if !actor.Application {
		user, err = s.users.Reload(ctx, actor.Tenant.ID, user.ID)
	}
	if errors.Is(err, models.NotFound) {
		return nil, s.Refuse(ctx, actor, "the account no longer exists")
	} else if err != nil {
		return nil, err
	}
	fresh, err := s.SubjectOf(ctx, user)
	if err != nil {
		return nil, err
	}
	current := *actor
	current.User, current.catalog, current.policies, current.now, current.at = user, fresh.catalog, fresh.policies, fresh.now, fresh.now
	return s.authority(&current, around), nil
}

func (s *Service) authority(caller *Subject, around Surroundings) *Authority {
	var passed models.Right
	return &Authority{
		caller: caller, unbounded: caller.At(forever).IsAdmin(), around: around,
		require: func(ctx context.Context, right models.Right) (err error) {
			if right != passed {
				if err = s.Require(ctx, caller, caller.Again(right)); err == nil {
					passed = right
				}
			}
			return err
		},
		refused: func(ctx context.Context, details map[string]string) { s.recordDenial(ctx, caller, details) },
	}
}

// OperatorAuthority is that of whoever runs the server. It keeps the last Admin and what depends on names, and bounds nothing else.
func (s *Service) OperatorAuthority(ctx context.Context, tenantID models.ID, around Surroundings) (*Authority, error) {
	// A command has no poll that keeps memory fresh, so it is not asked to be.
	rules, err := s.catalogOf(ctx, tenantID)
	if err != nil {
		return nil, err
	}
	now := s.clock()
	nobody := &Subject{User: &models.User{}, Tenant: rules.tenant.At(now), catalog: rules, policies: rules.policies, now: now, at: now}
	return &Authority{caller: nobody, unbounded: true, around: around}, nil
}

// SettingsAuthority approves the applications that the settings declare, and knows nothing of any tenant.
func SettingsAuthority() *Authority { return &Authority{unbounded: true} }

// Approve is the one function that judges a change of access. It works out who would gain what, and
// refuses what the caller does not hold, what would leave no Admin, and what would change a name that
// something depends on. It writes nothing.
func (a *Authority) Approve(ctx context.Context, change Change) error {
	if a.require != nil {
		if err := a.require(ctx, change.needs()); err != nil {
			return err
		}
	}
	err := change.approve(ctx, a)
	if short, ok := errors.AsType[*shortfall](err); ok {
		if a.refused != nil {
			kind, id, name := targetOf(change)
			a.refused(ctx, map[string]string{"reason": short.Error(), "refused_type": kind, "refused_id": string(id), "refused_name": name})
		}
		return short.refusal()
	}
	return err
}

// Role finds a role of the tenant. The result must not be modified.
func (a *Authority) Role(id models.ID) (*models.Role, error) {
	if role := a.caller.catalog.role(id); role != nil {
		return role.Role, nil
	}
	return nil, repository.Missing("role")
}

// Permission finds a permission of the tenant. The result must not be modified.
func (a *Authority) Permission(id models.ID) (*models.Permission, error) {
	if permission := a.caller.catalog.permissions[id]; permission != nil {
		return permission, nil
	}
	return nil, repository.Missing("permission")
}

// RolesWith lists the tenant's roles that have a permission.
func (a *Authority) RolesWith(permission models.ID) []*models.Role {
	return a.rolesWhere(func(role *models.Role) bool { return role.Has(permission) })
}

// Heirs lists the tenant's roles that name a role as a parent.
func (a *Authority) Heirs(parent models.ID) []*models.Role {
	return a.rolesWhere(func(role *models.Role) bool { return slices.Contains(role.ParentIDs, parent) })
}

func (a *Authority) rolesWhere(wanted func(*models.Role) bool) []*models.Role {
	var roles []*models.Role
	for role := range a.caller.catalog.allRoles {
		if wanted(role.Role) {
			roles = append(roles, role.Role)
		}
	}
	return roles
}
