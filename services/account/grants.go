package account

import (
	"context"
	"errors"
	"slices"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/authz"
)

// MaxGrants, of roles and of permissions each, keeps a user's document and every decision about them small.
const MaxGrants = 1000

// expiry checks when a grant is to end, and notes it for the audit record.
func (s *Service) expiry(expiresAt *time.Time, details map[string]string) (*time.Time, error) {
	if expiresAt == nil {
		return nil, nil
	}
	end := models.StoredTime(*expiresAt)
	if !end.After(s.Clock.Now()) || end.Year() > 9999 {
		return nil, models.InvalidParams.Field("expires_at", "must be in the future, before the year 10000")
	}
	details["expires_at"] = end.Format(time.RFC3339)
	return &end, nil
}

// granter is the authority behind a grant that lasts until end.
func granter(authority *authz.Authority, user *models.User, end *time.Time) *authz.Authority {
	if user.ID == authority.User.ID && !authority.IsAdmin() {
		return authority.Until(end)
	}
	return authority
}

// regrant writes a change to a user's grants and records it.
func (s *Service) regrant(ctx context.Context, authority *authz.Authority, user *models.User, action string, details map[string]string, change func(*models.User) error) (*models.User, error) {
	updated, err := s.write(ctx, authority, user, func(user *models.User) error {
		// Grants of deleted permissions mean nothing, and are cleared out here.
		user.Permissions = slices.DeleteFunc(user.Permissions, func(grant models.DirectGrant) bool {
			_, err := authority.Permission(grant.PermissionID)
			return err != nil
		})
		if err := change(user); err != nil {
			return err
		}
		if max(len(user.Roles), len(user.Permissions)) > MaxGrants {
			return models.Conflict.New("A user can have at most %d roles and %[1]d direct grants.", MaxGrants)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return updated, s.record(ctx, action, user, details)
}

// GrantRole gives a user the role that grant names, with its expiry and category
// if it has them. Granting a role again in the same category replaces its expiry.
func (s *Service) GrantRole(ctx context.Context, actor *authz.Subject, id models.ID, grant models.RoleGrant) (updated *models.User, err error) {
	details := map[string]string{"role_id": string(grant.RoleID)}
	if grant.ExpiresAt, err = s.expiry(grant.ExpiresAt, details); err != nil {
		return nil, err
	}
	if grant.CategoryID != "" {
		details["category_id"] = string(grant.CategoryID)
		if _, _, err := s.Authz.Categories.Locate(ctx, actor, grant.CategoryID); err != nil {
			return nil, err
		}
	}
	err = s.administer(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, user *models.User) error {
		role, err := authority.Role(grant.RoleID)
		if err != nil {
			return err
		}
		if err := granter(authority, user, grant.ExpiresAt).MayGrantRole(ctx, role); err != nil {
			return err
		}
		grant.RoleName, grant.GrantedBy, grant.GrantedAt, details["role"] = role.Name, actor.User.ID, s.Clock.Now(), role.Name
		updated, err = s.regrant(ctx, authority, user, "user.grant_role", details, func(user *models.User) error {
			user.DropRoleIn(grant.RoleID, grant.CategoryID)
			user.Roles = append(user.Roles, grant)
			return nil
		})
		return err
	})
	return updated, err
}

// RevokeRole takes a role from a user: its grant in one category, or every grant of it if category is empty.
func (s *Service) RevokeRole(ctx context.Context, actor *authz.Subject, id, roleID, category models.ID) error {
	return s.revokeRole(ctx, actor, id, roleID, category, category == "")
}

// RevokeGrant takes one grant of a role from a user: that in a category, or the one that counts everywhere.
func (s *Service) RevokeGrant(ctx context.Context, actor *authz.Subject, id, roleID, category models.ID) error {
	return s.revokeRole(ctx, actor, id, roleID, category, false)
}

func (s *Service) revokeRole(ctx context.Context, actor *authz.Subject, id, roleID, category models.ID, every bool) error {
	return s.administer(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, user *models.User) error {
		details := map[string]string{"role_id": string(roleID), "category_id": string(category)}
		if role, err := authority.Role(roleID); !errors.Is(err, models.NotFound) {
			details["role"] = role.Name
		}
		_, err := s.regrant(ctx, authority, user, "user.revoke_role", details, func(user *models.User) error {
			if every && user.DropRole(roleID) || user.DropRoleIn(roleID, category) {
				return nil
			}
			return repository.Missing("grant")
		})
		return err
	})
}

// GrantPermission allows or denies a user one permission. An allow and a denial
// of the same permission stand side by side; repeating either replaces its expiry.
func (s *Service) GrantPermission(ctx context.Context, actor *authz.Subject, id models.ID, grant models.DirectGrant) (updated *models.User, err error) {
	details := map[string]string{"effect": string(grant.Effect)}
	if grant.ExpiresAt, err = s.expiry(grant.ExpiresAt, details); err != nil {
		return nil, err
	}
	err = s.administer(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, user *models.User) error {
		permission, err := authority.Permission(grant.PermissionID)
		if err != nil {
			return err
		}
		if grant.Effect == models.Allow {
			err = granter(authority, user, grant.ExpiresAt).MayGrantRight(ctx, permission.Right())
		} else if grant.ExpiresAt != nil {
			// A new expiry could cut an earlier denial short.
			err = mayLift(ctx, authority, user, permission)
		}
		if err != nil {
			return err
		}
		grant.GrantedBy, grant.GrantedAt, details["permission"] = actor.User.ID, s.Clock.Now(), permission.Name
		updated, err = s.regrant(ctx, authority, user, "user.grant_permission", details, func(user *models.User) error {
			user.DropPermission(grant.PermissionID, grant.Effect)
			user.Permissions = append(user.Permissions, grant)
			return nil
		})
		return err
	})
	return updated, err
}

// mayLift treats lifting a user's denial, if they have one, as a grant.
func mayLift(ctx context.Context, authority *authz.Authority, user *models.User, permission *models.Permission) error {
	if !slices.Contains(authority.As(user).Denials(), permission) {
		return nil
	}
	return authority.MayGrantRight(ctx, permission.Right())
}

// RevokePermission removes a user's direct grants of a permission: those with an effect, or both if it is empty.
func (s *Service) RevokePermission(ctx context.Context, actor *authz.Subject, id, permissionID models.ID, effect models.Effect) error {
	return s.administer(ctx, actor, id, func(ctx context.Context, authority *authz.Authority, user *models.User) error {
		permission, err := authority.Permission(permissionID)
		if err == nil && effect != models.Allow {
			err = mayLift(ctx, authority, user, permission)
		}
		if err != nil {
			return err
		}
		details := map[string]string{"permission": permission.Name, "effect": string(effect)}
		_, err = s.regrant(ctx, authority, user, "user.revoke_permission", details, func(user *models.User) error {
			if !user.DropPermission(permissionID, effect) {
				return repository.Missing("grant")
			}
			return nil
		})
		return err
	})
}
