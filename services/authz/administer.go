package authz

import (
	"context"
	"errors"
	"slices"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

const administrationTime = 10 * time.Second

// Authority is an actor during one administrative change, with the roles as they are stored.
type Authority struct {
	*Subject
	service *Service
}

// Administer runs a change to users, roles or permissions under the tenant's
// lease, so that rules which span documents hold. The actor and the roles are read
// again inside it: of two admins who demote each other at once, one is refused.
func (s *Service) Administer(ctx context.Context, actor *Subject, needs models.Right, change func(context.Context, *Authority) error) error {
	tenant := actor.Tenant.ID
	return s.Exclusively(ctx, tenant, func(ctx context.Context) error {
		user, err := actor.User, error(nil)
		if !actor.Application {
			user, err = s.users.Reload(ctx, tenant, user.ID)
		}
		if errors.Is(err, models.NotFound) {
			return s.Refuse(ctx, actor, "the account no longer exists")
		} else if err != nil {
			return err
		}
		roles, err := s.catalogs.Reload(ctx, tenant, tenant)
		if err != nil {
			return err
		}
		current := *actor
		current.User, current.catalog, current.now, current.at = user, roles, s.clock(), s.clock()
		if err := s.Require(ctx, &current, actor.Again(needs)); err != nil {
			return err
		}
		return change(ctx, &Authority{Subject: &current, service: s})
	})
}

// Exclusively runs work under the lease that Administer takes, for changes that have no actor.
func (s *Service) Exclusively(ctx context.Context, tenant models.ID, work func(context.Context) error) error {
	return repository.Lease{Counters: s.store.Counters, Clock: s.clock, Name: "administration", Work: administrationTime}.Do(ctx, tenant, work)
}

// Role finds a role of the tenant. The result must not be modified.
func (a *Authority) Role(id models.ID) (*models.Role, error) {
	if role := a.catalog.roles[id]; role != nil {
		return role.Role, nil
	}
	return nil, repository.Missing("role")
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
	for _, role := range a.catalog.roles {
		if wanted(role.Role) {
			roles = append(roles, role.Role)
		}
	}
	return roles
}

// Permission finds a permission of the tenant. The result must not be modified.
func (a *Authority) Permission(id models.ID) (*models.Permission, error) {
	if permission := a.catalog.permissions[id]; permission != nil {
		return permission, nil
	}
	return nil, repository.Missing("permission")
}

// Descends reports whether a role is another or inherits from it, active or not.
func (a *Authority) Descends(role *models.Role, from models.ID) bool {
	return slices.ContainsFunc(a.catalog.roles[role.ID].potential().lineage, func(each *ancestor) bool { return each.ID == from })
}

// KeepAnAdmin fails with LastAdmin if changing a user from before to after would leave
// the tenant without an active Admin whose grant never expires, or would deny the
// only such Admin a right that administration needs.
func (a *Authority) KeepAnAdmin(ctx context.Context, before, after *models.User) error {
	for _, grant := range before.Roles {
		role := a.catalog.roles[grant.RoleID]
		if role == nil || !role.IsAdmin() || !before.HoldsForGood(role.ID) {
			continue
		}
		if after.HoldsForGood(role.ID) && (a.hampered(before) || !a.hampered(after)) {
			return nil
		}
		other, err := a.service.store.Users.OtherHoldsForGood(ctx, before.TenantID, role.ID, before.ID)
		if err == nil && !other {
			return models.LastAdmin.New("This is the last Admin. Make another active user an Admin, with no expiry, first.")
		}
		return err
	}
	return nil
}

func (a *Authority) hampered(user *models.User) bool {
	return slices.ContainsFunc(models.AdminRights(), func(right models.Right) bool { return a.As(user).denial(right, models.Right.Overlaps) != nil })
}
