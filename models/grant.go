package models

import (
	"slices"
	"time"
)

// Grants are what a user has been given.
type Grants struct {
	Roles []RoleGrant `json:"roles"`
}

// Clone is a copy that shares nothing with g.
func (g Grants) Clone() Grants { return Grants{Roles: slices.Clone(g.Roles)} }

// RoleGrant gives a role to a user. RoleName is a copy for display.
type RoleGrant struct {
	RoleID    ID         `json:"role_id"`
	RoleName  string     `json:"role_name"`
	GrantedBy ID         `json:"granted_by,omitempty"`
	GrantedAt time.Time  `json:"granted_at"`
	ExpiresAt *time.Time `json:"expires_at,omitempty"`
}

// InForce reports whether the grant still holds at the given time.
func (g RoleGrant) InForce(at time.Time) bool { return g.ExpiresAt == nil || at.Before(*g.ExpiresAt) }

// HoldsForGood reports whether the user is active and holds the role with no expiry.
func (u *User) HoldsForGood(role ID) bool {
	return u.Status == Active && slices.ContainsFunc(u.Roles, func(g RoleGrant) bool {
		return g.RoleID == role && g.ExpiresAt == nil
	})
}

// DropRole removes every grant of a role and reports whether there was one.
func (u *User) DropRole(role ID) bool {
	before := len(u.Roles)
	u.Roles = slices.DeleteFunc(u.Roles, func(g RoleGrant) bool { return g.RoleID == role })
	return len(u.Roles) < before
}
