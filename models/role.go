package models

import "slices"

// Role is a named set of permissions. Level orders who may change whom.
type Role struct {
	Meta        `bson:",inline"`
	Name        string           `json:"name"`
	NameKey     string           `json:"name_key"`
	DisplayName string           `json:"display_name"`
	Description string           `json:"description"`
	Level       int              `json:"level"`
	Status      Status           `json:"status"`
	BuiltIn     bool             `json:"built_in"`
	Permissions []RolePermission `json:"permissions"`
	Search      string           `json:"search"`
}

// RolePermission puts a permission in a role. All but the id is a copy for display.
type RolePermission struct {
	PermissionID ID     `json:"permission_id"`
	Name         string `json:"name"`
	Resource     string `json:"resource"`
	Action       string `json:"action"`
}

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
	before := len(r.Permissions)
	r.Permissions = slices.DeleteFunc(r.Permissions, func(p RolePermission) bool { return p.PermissionID == permission })
	return len(r.Permissions) < before
}
