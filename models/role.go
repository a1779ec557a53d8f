package models

import "slices"

// Role is a named set of permissions. Level orders who may change whom.
type Role struct {
	Meta        `bson:",inline"`
	Name        string `json:"name"`
	NameKey     string `json:"name_key"`
	DisplayName string `json:"display_name"`
	Description string `json:"description"`
	Level       int    `json:"level"`
	Status      Status `json:"status"`
	BuiltIn     bool   `json:"built_in"`
	// ParentIDs are the roles whose permissions this one has too.
	ParentIDs   []ID             `json:"parent_ids"`
	Permissions []RolePermission `json:"permissions"`
	Search      string           `json:"search"`
}

// RolePermission puts a permission in a role. Name, Resource and Action are copies for display.
type RolePermission struct {
	PermissionID ID     `json:"permission_id"`
	Name         string `json:"name"`
	Resource     string `json:"resource"`
	Action       string `json:"action"`
	Scope        Scope  `json:"scope,omitempty" enum:"own,team,all"`
}

// Scope says on whose resources a role's permission counts. Without one it counts on all.
type Scope string

// Team is the resources of one's own department.
const (
	ScopeOwn  Scope = "own"
	ScopeTeam Scope = "team"
	ScopeAll  Scope = "all"
)

// Conditional reports whether the scope depends on the resource.
func (s Scope) Conditional() bool { return s == ScopeOwn || s == ScopeTeam }

// Rank orders scopes as they were written: none, own, team, all.
func (s Scope) Rank() int { return slices.Index([]Scope{"", ScopeOwn, ScopeTeam, ScopeAll}, s) }

// Derive implements Deriver.
func (r *Role) Derive() {
	r.NameKey = Fold(r.Name)
	r.Search = searchText(r.Name, r.DisplayName, r.Description)
}

// IsAdmin reports whether this is the built-in Admin role.
func (r *Role) IsAdmin() bool { return r.BuiltIn && r.Name == RoleAdmin }

// Has reports whether the role lists a permission.
func (r *Role) Has(permission ID) bool {
	return slices.ContainsFunc(r.Permissions, func(p RolePermission) bool { return p.PermissionID == permission })
}

// DropPermission removes a permission and reports whether it was listed.
func (r *Role) DropPermission(permission ID) bool {
	return drop(&r.Permissions, func(p RolePermission) bool { return p.PermissionID == permission })
}
