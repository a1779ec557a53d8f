package authz

import (
	"context"
	"errors"
	"fmt"
	"time"

	"authcenter/models"
	"authcenter/repository"
)

const administrationTime = 10 * time.Second

// Authority is an actor during one administrative change. Its methods are the
// rules against escalation: nobody but an Admin hands out what they do not hold,
// or changes a user or role above their own level.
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
		current.User, current.catalog, current.at = user, roles, s.clock()
		if err := s.Require(ctx, &current, Request{Right: needs}); err != nil {
			return err
		}
		return change(ctx, &Authority{Subject: &current, service: s})
	})
}

// Exclusively runs work under the lease that Administer takes, for changes that have no actor.
func (s *Service) Exclusively(ctx context.Context, tenant models.ID, work func(context.Context) error) error {
	return repository.Lease{Counters: s.store.Counters, Clock: s.clock, Name: "administration", Work: administrationTime}.Do(ctx, tenant, work)
}

func (a *Authority) unless(ctx context.Context, ok bool, format string, args ...any) error {
	if ok || a.IsAdmin() {
		return nil
	}
	return a.service.Refuse(ctx, a.Subject, fmt.Sprintf(format, args...))
}

// MaySetLevel guards the level of a new or changed role.
func (a *Authority) MaySetLevel(ctx context.Context, level int) error {
	return a.unless(ctx, level <= a.Level(), "level %d is above your own", level)
}

// MayChangeRole guards any change to a role, or to who holds it.
func (a *Authority) MayChangeRole(ctx context.Context, role *models.Role) error {
	return a.unless(ctx, !role.IsAdmin() && role.Level <= a.Level(), "role %s is above your own level", role.Name)
}

// MayGrantRight guards putting a right within anyone's reach.
func (a *Authority) MayGrantRight(ctx context.Context, right models.Right) error {
	role, _ := a.grantOf(right)
	return a.unless(ctx, role != nil, "you do not hold %s yourself", right)
}

// MayGrantRole guards putting all of a role's rights within anyone's reach.
func (a *Authority) MayGrantRole(ctx context.Context, role *models.Role) error {
	if err := a.MayChangeRole(ctx, role); err != nil {
		return err
	}
	for _, permission := range a.catalog.roles[role.ID].permissions {
		if err := a.MayGrantRight(ctx, permission.Right()); err != nil {
			return err
		}
	}
	return nil
}

// MayChangeUser guards any change to a user.
func (a *Authority) MayChangeUser(ctx context.Context, user *models.User) error {
	target := a.As(user)
	return a.unless(ctx, !target.IsAdmin() && target.Level() <= a.Level(), "the user is above your own level")
}

// MayActAs guards what lets the actor sign in as a user, such as setting their
// password: that is as good as granting oneself all of the user's roles.
func (a *Authority) MayActAs(ctx context.Context, user *models.User) error {
	for _, role := range a.As(user).Roles() {
		if err := a.MayGrantRole(ctx, role); err != nil {
			return err
		}
	}
	return nil
}

// Until is the authority that the actor will still have just before a time; nil
// means for ever. What one grants oneself must not outlast it.
func (a *Authority) Until(end *time.Time) *Authority {
	at := time.Date(9999, time.December, 31, 23, 59, 59, 999_999_999, time.UTC)
	if end != nil {
		at = end.Add(-time.Millisecond)
	}
	return &Authority{Subject: a.At(at), service: a.service}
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
	var roles []*models.Role
	for _, role := range a.catalog.roles {
		if role.Has(permission) {
			roles = append(roles, role.Role)
		}
	}
	return roles
}

// KeepAnAdmin fails with LastAdmin if changing a user from before to after would
// leave the tenant without an active Admin whose grant never expires.
func (a *Authority) KeepAnAdmin(ctx context.Context, before, after *models.User) error {
	for _, grant := range before.Roles {
		role := a.catalog.roles[grant.RoleID]
		if role == nil || !role.IsAdmin() || !before.HoldsForGood(role.ID) || after.HoldsForGood(role.ID) {
			continue
		}
		other, err := a.service.store.Users.OtherHoldsForGood(ctx, before.TenantID, role.ID, before.ID)
		if err == nil && !other {
			return models.LastAdmin.New("This is the last Admin. Make another active user an Admin, with no expiry, first.")
		}
		return err
	}
	return nil
}
