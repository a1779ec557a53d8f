package models

// ChangeKind names a collection whose documents instances keep in memory.
type ChangeKind string

// The watched collections.
const (
	TenantChanged      ChangeKind = "tenants"
	UserChanged        ChangeKind = "users"
	RoleChanged        ChangeKind = "roles"
	PermissionChanged  ChangeKind = "permissions"
	SessionChanged     ChangeKind = "sessions"
	ApplicationChanged ChangeKind = "applications"
	KeysChanged        ChangeKind = "signing_keys"
)

// Change tells other instances to forget what they know of one document.
type Change struct {
	ID       ID         `json:"id" bson:"_id"`
	TenantID ID         `json:"tenant_id"`
	Kind     ChangeKind `json:"kind"`
	TargetID ID         `json:"target_id"`
	// TargetRev is the revision whose "unlogged" mark this entry settles.
	TargetRev int64 `json:"target_rev"`
}

// Of is the change of this kind that announces a written document.
func (k ChangeKind) Of(written *Meta) Change {
	return Change{TenantID: written.TenantID, Kind: k, TargetID: written.ID, TargetRev: written.Rev}
}
