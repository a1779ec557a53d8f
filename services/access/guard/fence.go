package guard

import (
	"context"
	"errors"
	"fmt"
	"reflect"

	"authcenter/models"
	"authcenter/repository"
)

// ErrUnguarded is a mistake in the program: access was written other than through this package.
var ErrUnguarded = errors.New("a change of access must go through the guard")

// permit marks the context of an approved write. Only this package can make one.
type permit struct{}

func permitted(ctx context.Context) context.Context { return context.WithValue(ctx, permit{}, true) }

// Fence is the store as services get it. It refuses to create or delete a user, role, permission, policy
// or application, or to change a field of one that decisions read, unless the write comes from the guard.
func Fence(store *repository.Store) *repository.Store {
	fenced := *store
	fenced.Users = fencedUsers{fence[models.User]{docs: store.Users, access: userAccess}, otherUsers{store.Users}}
	fenced.Roles = fencedRoles{fence[models.Role]{docs: store.Roles, seeded: func(r *models.Role) bool { return r.BuiltIn }}, otherRoles{store.Roles}}
	fenced.Permissions = fencedPermissions{
		fence[models.Permission]{docs: store.Permissions, seeded: func(p *models.Permission) bool { return p.BuiltIn }}, otherPermissions{store.Permissions},
	}
	fenced.Policies = fencedPolicies{fence[models.Policy]{docs: store.Policies}, otherPolicies{store.Policies}}
	fenced.Applications = fencedApplications{fence[models.Application]{docs: store.Applications, access: applicationAccess}, otherApplications{store.Applications}}
	return &fenced
}

type fence[T any] struct {
	docs repository.Entities[T]
	// access copies the fields that are guarded. Without it, all are.
	access func(*T) any
	// seeded, if set, tells the documents with which every tenant starts.
	seeded func(*T) bool
}

func (f fence[T]) Create(ctx context.Context, doc *T) error {
	if ctx.Value(permit{}) == nil && (f.seeded == nil || !f.seeded(doc)) {
		return ErrUnguarded
	}
	return f.docs.Create(ctx, doc)
}

func (f fence[T]) Update(ctx context.Context, tenant, id models.ID, change func(*T) error) (*T, error) {
	switch {
	case ctx.Value(permit{}) != nil:
		return f.docs.Update(ctx, tenant, id, change)
	case f.access == nil:
		return nil, ErrUnguarded
	}
	return f.docs.Update(ctx, tenant, id, func(doc *T) error {
		before := f.access(doc)
		if err := change(doc); err != nil || reflect.DeepEqual(before, f.access(doc)) {
			return err
		}
		return ErrUnguarded
	})
}

func (f fence[T]) Delete(ctx context.Context, tenant, id models.ID) error {
	if ctx.Value(permit{}) == nil {
		return ErrUnguarded
	}
	return f.docs.Delete(ctx, tenant, id)
}

// userAccess is what grants and policies read of a user. It is text, so that no change in place can hide.
func userAccess(user *models.User) any {
	fields := []any{user.Status, user.Username, user.Email, user.EmailVerified, user.Profile.Department, user.Profile.Position}
	for _, grant := range user.Roles {
		fields = append(fields, grant.RoleID, grant.CategoryID, fmt.Sprint(grant.ExpiresAt))
	}
	for _, grant := range user.Permissions {
		fields = append(fields, grant.PermissionID, grant.Effect, fmt.Sprint(grant.ExpiresAt))
	}
	return fields
}

// applicationAccess is all but the revoked tokens.
func applicationAccess(app *models.Application) any {
	guarded := *app
	guarded.RevokedTokens = nil
	return fmt.Sprintf("%#v", guarded)
}

// Each store's own methods are embedded one level deeper than the fence's, which therefore win.
type (
	otherUsers        struct{ repository.Users }
	otherRoles        struct{ repository.Roles }
	otherPermissions  struct{ repository.Permissions }
	otherPolicies     struct{ repository.Policies }
	otherApplications struct{ repository.Applications }

	fencedUsers struct {
		fence[models.User]
		otherUsers
	}
	fencedRoles struct {
		fence[models.Role]
		otherRoles
	}
	fencedPermissions struct {
		fence[models.Permission]
		otherPermissions
	}
	fencedPolicies struct {
		fence[models.Policy]
		otherPolicies
	}
	fencedApplications struct {
		fence[models.Application]
		otherApplications
	}
)

func (f fencedUsers) CreateEach(ctx context.Context, users []*models.User) (map[int]error, error) {
	if ctx.Value(permit{}) == nil {
		return nil, ErrUnguarded
	}
	return f.Users.CreateEach(ctx, users)
}

// DropRole is for the sync job, which has the store itself.
func (fencedUsers) DropRole(context.Context, models.ID, models.ID) error { return ErrUnguarded }
