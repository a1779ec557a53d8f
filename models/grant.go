package models

import (
	"slices"
	"time"
)

// Grants are what a user has been given or denied.
type Grants struct {
	Roles       []RoleGrant   `json:"roles"`
	Permissions []DirectGrant `json:"permissions,omitempty"`
}

// Clone is a copy that shares nothing with g.
func (g Grants) Clone() Grants {
	return Grants{Roles: slices.Clone(g.Roles), Permissions: slices.Clone(g.Permissions)}
}

// Expiries yields the end of each grant and denial that has one.
func (g Grants) Expiries(yield func(time.Time) bool) {
	for _, grant := range g.Roles {
		if grant.ExpiresAt != nil && !yield(*grant.ExpiresAt) {
			return
		}
	}
	for _, grant := range g.Permissions {
		if grant.ExpiresAt != nil && !yield(*grant.ExpiresAt) {
			return
		}
	}
}

// SameAs reports whether two lists of grants give the same, whoever gave them.
func (g Grants) SameAs(other Grants) bool {
	sameEnd := func(a, b *time.Time) bool { return a == b || a != nil && b != nil && a.Equal(*b) }
	return slices.EqualFunc(g.Roles, other.Roles, func(a, b RoleGrant) bool {
		return a.RoleID == b.RoleID && a.CategoryID == b.CategoryID && sameEnd(a.ExpiresAt, b.ExpiresAt)
	}) && slices.EqualFunc(g.Permissions, other.Permissions, func(a, b DirectGrant) bool {
		return a.PermissionID == b.PermissionID && a.Effect == b.Effect && sameEnd(a.ExpiresAt, b.ExpiresAt)
	})
}

// RoleGrant gives a role to a user. RoleName is a copy for display.
type RoleGrant struct {
	RoleID    ID         `json:"role_id"`
	RoleName  string     `json:"role_name"`
	GrantedBy ID         `json:"granted_by,omitempty"`
	GrantedAt time.Time  `json:"granted_at"`
	ExpiresAt *time.Time `json:"expires_at,omitempty"`
	// CategoryID, if set, confines the grant to that category and those below it.
	CategoryID ID `json:"category_id,omitempty"`
}

// InForce reports whether the grant still holds at the given time.
func (g RoleGrant) InForce(at time.Time) bool { return lasts(g.ExpiresAt, at) }

// Effect says whether a direct grant or a policy allows or denies.
type Effect string

// A denial beats every allow.
const (
	Allow Effect = "allow"
	Deny  Effect = "deny"
)

// DirectGrant gives or denies one permission to a user, whatever their roles.
type DirectGrant struct {
	PermissionID ID         `json:"permission_id"`
	Effect       Effect     `json:"effect" enum:"allow,deny"`
	GrantedBy    ID         `json:"granted_by,omitempty"`
	GrantedAt    time.Time  `json:"granted_at"`
	ExpiresAt    *time.Time `json:"expires_at,omitempty"`
}

// InForce reports whether the grant still holds at the given time.
func (g DirectGrant) InForce(at time.Time) bool { return lasts(g.ExpiresAt, at) }

func lasts(expiresAt *time.Time, at time.Time) bool { return expiresAt == nil || at.Before(*expiresAt) }

// HoldsForGood reports whether the user is active and holds the role everywhere, with no expiry.
func (u *User) HoldsForGood(role ID) bool {
	return u.Status == Active && slices.ContainsFunc(u.Roles, func(g RoleGrant) bool {
		return g.RoleID == role && g.ExpiresAt == nil && g.CategoryID == ""
	})
}

// DropRole removes every grant of a role and reports whether there was one.
func (u *User) DropRole(role ID) bool {
	return drop(&u.Roles, func(g RoleGrant) bool { return g.RoleID == role })
}

// DropRoleIn removes the grant of a role in one category, or the unscoped one if category is empty.
func (u *User) DropRoleIn(role, category ID) bool {
	return drop(&u.Roles, func(g RoleGrant) bool { return g.RoleID == role && g.CategoryID == category })
}

// DropPermission removes the direct grants of a permission with an effect, or with any if it is empty.
func (u *User) DropPermission(permission ID, effect Effect) bool {
	return drop(&u.Permissions, func(g DirectGrant) bool {
		return g.PermissionID == permission && (effect == "" || g.Effect == effect)
	})
}

func drop[T any](list *[]T, unwanted func(T) bool) bool {
	before := len(*list)
	*list = slices.DeleteFunc(*list, unwanted)
	return len(*list) < before
}
