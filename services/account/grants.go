package account

import (
	"context"
	"errors"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/authz"
)

// MaxGrants keeps a user's document, and each decision about them, small.
const MaxGrants = 1000

// GrantRole gives a user a role, until expiresAt if that is set. Granting a role again replaces its expiry.
func (s *Service) GrantRole(ctx context.Context, actor *authz.Subject, id, roleID models.ID, expiresAt *time.Time) (updated *models.User, err error) {
	now := s.Clock.Now()
	details := map[string]string{"role_id": string(roleID)}
	if expiresAt != nil {
		if expiresAt = new(models.StoredTime(*expiresAt)); !expiresAt.After(now) || expiresAt.Year() > 9999 {
			return nil, models.InvalidParams.Field("expires_at", "must be in the future, before the year 10000")
		}
		details["expires_at"] = expiresAt.Format(time.RFC3339)
	}
	err = s.administer(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, user *models.User) error {
		role, err := authority.Role(roleID)
		if err != nil {
			return err
		}
		granter := authority
		if id == actor.User.ID && !authority.IsAdmin() {
			granter = authority.Until(expiresAt)
		}
		if err := granter.MayGrantRole(ctx, role); err != nil {
			return err
		}
		updated, err = s.write(ctx, authority, user, func(user *models.User) error {
			if user.DropRole(roleID); len(user.Roles) >= MaxGrants {
				return models.InvalidParams.Field("role_id", "a user can hold at most %d roles", MaxGrants)
			}
			user.Roles = append(user.Roles, models.RoleGrant{RoleID: roleID, RoleName: role.Name, GrantedBy: actor.User.ID, GrantedAt: now, ExpiresAt: expiresAt})
			return nil
		})
		if err != nil {
			return err
		}
		details["role"] = role.Name
		return s.record(ctx, "user.grant_role", user, details)
	})
	return updated, err
}

// RevokeRole takes a role from a user.
func (s *Service) RevokeRole(ctx context.Context, actor *authz.Subject, id, roleID models.ID) error {
	return s.administer(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, user *models.User) error {
		details := map[string]string{"role_id": string(roleID)}
		if role, err := authority.Role(roleID); !errors.Is(err, models.NotFound) {
			details["role"] = role.Name
		}
		_, err := s.write(ctx, authority, user, func(user *models.User) error {
			if !user.DropRole(roleID) {
				return repository.Missing("grant")
			}
			return nil
		})
		if err != nil {
			return err
		}
		return s.record(ctx, "user.revoke_role", user, details)
	})
}
