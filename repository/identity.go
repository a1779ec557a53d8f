package repository

import (
	"context"
	"time"

	"authcenter/models"
)

// Tenants stores tenants. A tenant is its own tenant: Get(ctx, id, id).
type Tenants interface {
	Entities[models.Tenant]
	ByName(ctx context.Context, name string) (*models.Tenant, error)
	// List leaves out tenants that are being deleted.
	List(ctx context.Context, query ListQuery) (Page[models.Tenant], error)
	// Purge removes all that a tenant has, except its own document and its audit events.
	Purge(ctx context.Context, tenant models.ID) error
}

// TenantSorts are the orders of a list of tenants.
var TenantSorts = Sorts{Default: "created_at", Fields: map[string]string{"created_at": "created_at", "name": "name"}}

// UserKey is a field that identifies a user within a tenant.
type UserKey string

// Values are looked up in their stored, normalized form.
const (
	ByUsername UserKey = "username_key"
	ByEmail    UserKey = "email"
	ByPhone    UserKey = "phone"
)

// UserFilter narrows a list of users; empty fields match all.
type UserFilter struct {
	ID     models.ID
	Status models.Status
	RoleID models.ID
}

// UserSorts are the orders of a list of users.
var UserSorts = Sorts{Default: "created_at", Fields: map[string]string{
	"created_at": "created_at", "username": "username_key", "email": "email", "status": "status",
}}

// Users stores users.
type Users interface {
	Entities[models.User]
	Find(ctx context.Context, tenant models.ID, key UserKey, value string) (*models.User, error)
	// ByIdentity finds the user who has a key of an outside identity. A write that
	// would give one key to two users of a tenant is a Conflict.
	ByIdentity(ctx context.Context, tenant models.ID, key string) (*models.User, error)
	// FindAll returns the users who have any of the values, in no order.
	FindAll(ctx context.Context, tenant models.ID, key UserKey, values []string) ([]*models.User, error)
	// CreateEach is Create for many, and gives the Conflict of each that was refused by
	// its position. It marks none for the change log. If it fails, some may have been stored.
	CreateEach(ctx context.Context, users []*models.User) (refused map[int]error, err error)
	List(ctx context.Context, tenant models.ID, filter UserFilter, query ListQuery) (Page[models.User], error)
	Any(ctx context.Context, tenant models.ID) (bool, error)
	Count(ctx context.Context, tenant models.ID) (int64, error)
	// After returns up to limit users in id order, beginning after an id, which may be empty.
	After(ctx context.Context, tenant, after models.ID, limit int) ([]*models.User, error)
	// OtherHoldsForGood reports whether HoldsForGood is true of anyone but the given user.
	OtherHoldsForGood(ctx context.Context, tenant, role, except models.ID) (bool, error)
	// RecordLogin updates the login history. It changes no decision, so it is not announced.
	RecordLogin(ctx context.Context, tenant, id models.ID, ip string) (*models.User, error)
	// CopyRoleName writes a role's name into every grant of it.
	CopyRoleName(ctx context.Context, tenant, role models.ID, name string) error
	// DropRole removes every grant of a deleted role.
	DropRole(ctx context.Context, tenant, role models.ID) error
}

// RoleSorts are the orders of a list of roles.
var RoleSorts = Sorts{Default: "-level", Fields: map[string]string{
	"created_at": "created_at", "name": "name_key", "level": "level",
}}

// Roles stores roles.
type Roles interface {
	Entities[models.Role]
	ByName(ctx context.Context, tenant models.ID, name string) (*models.Role, error)
	All(ctx context.Context, tenant models.ID) ([]*models.Role, error)
	List(ctx context.Context, tenant models.ID, query ListQuery) (Page[models.Role], error)
}

// PermissionSorts are the orders of a list of permissions.
var PermissionSorts = Sorts{Default: "name", Fields: map[string]string{
	"created_at": "created_at", "name": "name_key", "resource": "resource", "category": "category",
}}

// Permissions stores permissions.
type Permissions interface {
	Entities[models.Permission]
	All(ctx context.Context, tenant models.ID) ([]*models.Permission, error)
	// List matches every category if category is empty.
	List(ctx context.Context, tenant models.ID, category string, query ListQuery) (Page[models.Permission], error)
}

// PolicySorts are the orders of a list of policies.
var PolicySorts = Sorts{Default: "name", Fields: map[string]string{"created_at": "created_at", "name": "name_key"}}

// Policies stores policies.
type Policies interface {
	Entities[models.Policy]
	All(ctx context.Context, tenant models.ID) ([]*models.Policy, error)
	List(ctx context.Context, tenant models.ID, query ListQuery) (Page[models.Policy], error)
}

// SessionFilter picks live sessions of one user; its other fields narrow that when set.
type SessionFilter struct {
	UserID            models.ID
	ID                models.ID
	ParentID          models.ID
	Except            models.ID
	BeforeEpoch       int64
	BeforeTenantEpoch int64
}

// SessionSorts are the orders of a list of sessions.
var SessionSorts = Sorts{Default: "-created_at", Fields: map[string]string{
	"created_at": "created_at", "last_accessed_at": "last_accessed_at", "expires_at": "expires_at",
}}

// Sessions stores sessions.
type Sessions interface {
	Entities[models.Session]
	// Rotate advances a live session from generation gen to the next. Of many
	// callers one wins; the others get NotFound.
	Rotate(ctx context.Context, tenant, id models.ID, gen int64, expiresAt time.Time) (*models.Session, error)
	// Offer is Rotate that leaves the new generation undelivered.
	Offer(ctx context.Context, tenant, id models.ID, gen int64, expiresAt time.Time) (*models.Session, error)
	// Deliver notes when an undelivered generation was handed out. Of many callers one wins; the others get NotFound.
	Deliver(ctx context.Context, tenant, id models.ID, gen int64, at time.Time) error
	// Revoke ends the matching sessions and returns them as written.
	Revoke(ctx context.Context, tenant models.ID, filter SessionFilter) ([]*models.Session, error)
	// Outlived returns up to limit live sessions from before a tenant's epoch, in the order of
	// their users' ids, beginning after a user, which may be empty.
	Outlived(ctx context.Context, tenant models.ID, epoch int64, after models.ID, limit int) ([]*models.Session, error)
	// List looks for q in the user agent and the address.
	List(ctx context.Context, tenant models.ID, filter SessionFilter, query ListQuery) (Page[models.Session], error)
}
