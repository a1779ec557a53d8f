package account

import (
	"context"
	"slices"
	"time"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/access/guard"
	"authcenter/services/platform/audit"
)

// MaxGrants, of roles and of permissions each, keeps a user's document and every decision about them small.
const MaxGrants = 1000

// expiry checks when a grant is to end, and notes it for the audit record.
func (s *Service) expiry(expiresAt *time.Time, details map[string]string) (*time.Time, error) {
	if expiresAt == nil {
		return nil, nil
	}
	end := models.StoredTime(*expiresAt)
	if !end.After(s.clock.Now()) || end.Year() > 9999 {
		return nil, models.InvalidParams.Field("expires_at", "must be in the future, before the year 10000")
	}
	details["expires_at"] = end.Format(time.RFC3339)
	return &end, nil
}

// regrant changes a user's grants. change completes the details of the audit event.
func (s *Service) regrant(ctx context.Context, actor *authz.Subject, id models.ID, action audit.Action, details audit.Diff,
	change func(*guard.Turn, *models.User) error,
) (updated *models.User, err error) {
	err = s.guard.As(ctx, actor, func(ctx context.Context, turn *guard.Turn) error {
		_, updated, err = turn.ChangeUser(ctx, id, action, func(user *models.User) (audit.Diff, error) {
			// Grants of deleted permissions mean nothing, and are cleared out here.
			user.Permissions = slices.DeleteFunc(user.Permissions, func(grant models.DirectGrant) bool {
				_, err := turn.Permission(grant.PermissionID)
				return err != nil
			})
			if err := change(turn, user); err != nil {
				return nil, err
			}
			if max(len(user.Roles), len(user.Permissions)) > MaxGrants {
				return nil, models.Conflict.New("A user can have at most %d roles and %[1]d direct grants.", MaxGrants)
			}
			return details, nil
		})
		return err
	})
	return updated, err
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
		if _, _, err := s.authz.Locate(ctx, actor, grant.CategoryID); err != nil {
			return nil, err
		}
	}
	return s.regrant(ctx, actor, id, audit.UserGrantRole, details, func(turn *guard.Turn, user *models.User) error {
		role, err := turn.Role(grant.RoleID)
		if err != nil {
			return err
		}
		grant.RoleName, grant.GrantedBy, grant.GrantedAt, details["role"] = role.Name, actor.User.ID, s.clock.Now(), role.Name
		user.DropRoleIn(grant.RoleID, grant.CategoryID)
		user.Roles = append(user.Roles, grant)
		return nil
	})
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
	details := audit.Diff{"role_id": string(roleID), "category_id": string(category)}
	_, err := s.regrant(ctx, actor, id, audit.UserRevokeRole, details, func(turn *guard.Turn, user *models.User) error {
		if role, err := turn.Role(roleID); err == nil {
			details["role"] = role.Name
		}
		if every && user.DropRole(roleID) || user.DropRoleIn(roleID, category) {
			return nil
		}
		return repository.Missing("grant")
	})
	return err
}

// GrantPermission allows or denies a user one permission. An allow and a denial
// of the same permission stand side by side; repeating either replaces its expiry.
func (s *Service) GrantPermission(ctx context.Context, actor *authz.Subject, id models.ID, grant models.DirectGrant) (updated *models.User, err error) {
	details := map[string]string{"effect": string(grant.Effect)}
	if grant.ExpiresAt, err = s.expiry(grant.ExpiresAt, details); err != nil {
		return nil, err
	}
	return s.regrant(ctx, actor, id, audit.UserGrantPermission, details, func(turn *guard.Turn, user *models.User) error {
		permission, err := turn.Permission(grant.PermissionID)
		if err != nil {
			return err
		}
		grant.GrantedBy, grant.GrantedAt, details["permission"] = actor.User.ID, s.clock.Now(), permission.Name
		user.DropPermission(grant.PermissionID, grant.Effect)
		user.Permissions = append(user.Permissions, grant)
		return nil
	})
}

// RevokePermission removes a user's direct grants of a permission: those with an effect, or both if it is empty.
func (s *Service) RevokePermission(ctx context.Context, actor *authz.Subject, id, permissionID models.ID, effect models.Effect) error {
	details := audit.Diff{"effect": string(effect)}
	_, err := s.regrant(ctx, actor, id, audit.UserRevokePermission, details, func(turn *guard.Turn, user *models.User) error {
		permission, err := turn.Permission(permissionID)
		if err != nil {
			return err
		}
		if details["permission"] = permission.Name; !user.DropPermission(permissionID, effect) {
			return repository.Missing("grant")
		}
		return nil
	})
	return err
}
