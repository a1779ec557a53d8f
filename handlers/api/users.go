package api

import (
	"context"
	"net/http"

	"github.com/danielgtaylor/huma/v2"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/people/account"
	"authcenter/services/platform/audit"
	"authcenter/services/tokens/session"
)

// Users is the administration of users.
type Users struct {
	Authz    *authz.Service
	Accounts *account.Service
	Sessions *session.Service
}

// Mount adds the operations.
func (h Users) Mount(a *API) {
	section := a.Section("Users", "Nobody but an Admin changes a user of a higher level.")
	read, manage := middleware.Needs(models.ReadUsers), middleware.Needs(models.ManageUsers)
	Register(section, Op{
		ID: "listUsers", Route: "GET /users", Summary: "List users", Access: read,
		Description: "`q` looks in username, e-mail, phone and name.",
		Sorts:       repository.UserSorts,
	}, h.list)
	Register(section, Op{
		ID: "createUser", Route: "POST /users", Summary: "Create a user", Status: http.StatusCreated, Access: manage.For(models.CreateUsers),
		Description: "The user is active and has the role User.",
		Adjust:      example(map[string]any{"username": "hanmeimei", "email": "hanmeimei@example.com", "password": examplePassword}),
		Retry:       Creates(audit.UserCreate, h.created),
	}, h.create)
	Register(section, Op{ID: "getUser", Route: "GET /users/{id}", Summary: "Get a user", Access: read}, h.get)
	Register(section, Op{
		ID: "updateUser", Route: "PUT /users/{id}", Summary: "Change a user", Access: manage.For(models.UpdateUsers),
		Description: "A new password, or any status but `active`, ends the user's sessions.",
		Adjust:      example(map[string]any{"profile": map[string]any{"department": "Research"}}),
	}, h.update)
	Register(section, Op{ID: "deleteUser", Route: "DELETE /users/{id}", Summary: "Delete a user", Access: manage.For(models.DeleteUsers)}, h.delete)
	Register(section, Op{ID: "unlockUser", Route: "POST /users/{id}/unlock", Summary: "End a lockout", Access: manage.For(models.UpdateUsers)}, h.unlock)
	Register(section, Op{
		ID: "resetUserMFA", Route: "DELETE /users/{id}/mfa", Summary: "Remove a user's second factors", Access: manage.For(models.UpdateUsers),
		Description: "Removes the authenticator app, passkeys and recovery codes, and ends the user's sessions.",
	}, h.resetFactors)
	Register(section, Op{
		ID: "listUserSessions", Route: "GET /users/{id}/sessions", Summary: "List a user's sessions", Access: read,
		Sorts: repository.SessionSorts,
	}, h.listSessions)
	Register(section, Op{ID: "endUserSessions", Route: "DELETE /users/{id}/sessions", Summary: "End all of a user's sessions", Access: manage.For(models.UpdateUsers)}, h.endSessions)
}

// User is an account.
type User struct {
	Stamps
	Username           string              `json:"username,omitempty" example:"lilei"`
	Email              string              `json:"email,omitempty" example:"lilei@example.com"`
	EmailVerified      bool                `json:"email_verified"`
	Phone              string              `json:"phone,omitempty" example:"+8613800138000"`
	Status             models.Status       `json:"status" enum:"active,inactive,locked,pending"`
	Roles              []models.RoleGrant  `json:"roles" doc:"Every grant, expired ones too."`
	Profile            models.Profile      `json:"profile"`
	LoginHistory       models.LoginHistory `json:"login_history"`
	MFAEnabled         bool                `json:"mfa_enabled"`
	MustChangePassword bool                `json:"must_change_password,omitempty"`
}

// ViewUser is the public part of a user.
func ViewUser(user *models.User) User {
	return User{
		Stamps: StampsOf(user.Meta), Username: user.Username, Email: user.Address(), Phone: user.Phone, Status: user.Status,
		Roles: append([]models.RoleGrant{}, user.Roles...), Profile: user.Profile, LoginHistory: user.LoginHistory,
		EmailVerified: user.EmailVerified, MFAEnabled: user.HasSecondFactor(), MustChangePassword: user.MustChangePassword,
	}
}

// UserRequest holds the fields of a user. "" or null clears a name; one must remain.
type UserRequest struct {
	Username Clearable            `json:"username,omitempty"`
	Email    Clearable            `json:"email,omitempty"`
	Phone    Clearable            `json:"phone,omitempty" doc:"Read in sms.default_region unless it has a country code."`
	Password *string              `json:"password,omitempty"`
	Status   *models.Status       `json:"status,omitempty" enum:"active,inactive,locked,pending"`
	Profile  account.ProfilePatch `json:"profile,omitempty"`

	EmailVerified      *bool `json:"email_verified,omitempty" doc:"A new address is unverified unless this is true."`
	MustChangePassword *bool `json:"must_change_password,omitempty" doc:"Makes the next sign-in ask for a new password."`
}

func (r UserRequest) patch() account.Patch {
	return account.Patch{
		Username: r.Username.Value, Email: r.Email.Value, Phone: r.Phone.Value, Password: r.Password, Status: r.Status, Profile: r.Profile,
		EmailVerified: r.EmailVerified, MustChangePassword: r.MustChangePassword,
	}
}

type listUsersInput struct {
	Paging
	Status models.Status `query:"status" enum:"active,inactive,locked,pending"`
	RoleID ID            `query:"role_id"`

	Username string `query:"username" maxLength:"320" doc:"Exactly this username, in any letter case."`
	Email    string `query:"email" maxLength:"320" doc:"Exactly this address, in any letter case."`
	Phone    string `query:"phone" maxLength:"64" doc:"Exactly this number. Read in sms.default_region unless it has a country code."`
}

// Resolve implements huma.Resolver.
func (*listUsersInput) Resolve(ctx huma.Context) []error {
	return refuseBlank(ctx, "username", "email", "phone")
}

func (h Users) list(ctx context.Context, in *listUsersInput) (*Reply[List[User]], error) {
	filter := repository.UserFilter{Status: in.Status, RoleID: in.RoleID.Stored()}
	names := account.Names{Username: in.Username, Email: in.Email, Phone: in.Phone}
	return ShowPage(in.Paging, ViewUser)(h.Accounts.ListNamed(ctx, Tenant(ctx), names, filter, in.Query()))
}

func (h Users) create(ctx context.Context, in *struct{ Body UserRequest }) (*Reply[User], error) {
	return Show(ViewUser)(h.Accounts.Create(ctx, Actor(ctx), in.Body.patch()))
}

func (h Users) created(ctx context.Context, in *ByID) (*Reply[User], error) {
	return Show(changedUser(ctx, h.Authz))(h.Accounts.Get(ctx, Tenant(ctx), in.ID.Stored()))
}

func (h Users) get(ctx context.Context, in *ByID) (*Reply[User], error) {
	return Show(ViewUser)(h.Accounts.Get(ctx, Tenant(ctx), in.ID.Stored()))
}

func (h Users) update(ctx context.Context, in *BodyByID[UserRequest]) (*Reply[User], error) {
	return Show(changedUser(ctx, h.Authz))(h.Accounts.Update(ctx, Actor(ctx), in.ID.Stored(), in.Body.patch()))
}

func (h Users) delete(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.Accounts.Delete(ctx, Actor(ctx), in.ID.Stored())
}

func (h Users) unlock(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.Accounts.Unlock(ctx, Actor(ctx), in.ID.Stored())
}

func (h Users) resetFactors(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.Accounts.ResetFactors(ctx, Actor(ctx), in.ID.Stored())
}

func (h Users) listSessions(ctx context.Context, in *PagingByID) (*Reply[List[Session]], error) {
	user, err := h.Accounts.Get(ctx, Tenant(ctx), in.ID.Stored())
	if err != nil {
		return nil, err
	}
	return listSessions(ctx, h.Sessions, user.ID, in.Paging)
}

func (h Users) endSessions(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.Accounts.EndSessions(ctx, Actor(ctx), in.ID.Stored())
}
