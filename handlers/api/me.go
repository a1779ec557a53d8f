package api

import (
	"context"
	"time"

	"authcenter/handlers/router"
	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/people/account"
	"authcenter/services/tokens/session"
)

// Me is the caller's own account.
type Me struct {
	Accounts *account.Service
	Sessions *session.Service
}

// Mount adds the operations.
func (h Me) Mount(a *API) {
	section, own := a.Section("My account", "What every signed-in user can do."), middleware.SignedIn()
	Register(section, Op{ID: "getMe", Route: "GET /me", Summary: "Get my account", Access: own.OrDelegated()}, h.get)
	Register(section, Op{
		ID: "updateMe", Route: "PUT /me", Summary: "Change my username or profile", Access: own,
		Adjust: example(map[string]any{"profile": map[string]any{"name": "Li Lei"}}),
	}, h.update)
	Register(section, Op{
		ID: "changePassword", Route: "POST /me/password", Summary: "Change my password", Description: "Ends every other session.",
		Access: own, Limit: router.Login,
	}, h.changePassword)
	Register(section, Op{
		ID: "listMySessions", Route: "GET /me/sessions", Summary: "List my sessions", Access: own,
		Sorts: repository.SessionSorts,
	}, h.listSessions)
	Register(section, Op{ID: "endMySession", Route: "DELETE /me/sessions/{id}", Summary: "End one of my sessions", Access: own}, h.endSession)
}

func (h Me) get(ctx context.Context, _ *Nothing) (*Reply[User], error) {
	user, err := h.Accounts.Get(ctx, Tenant(ctx), Actor(ctx).User.ID)
	if err != nil {
		return nil, err
	}
	return Show(ViewUser)(h.Sessions.Disclosed(ctx, user, middleware.Caller(ctx).ClientID))
}

// UpdateMeRequest holds the fields that people may change themselves.
type UpdateMeRequest struct {
	Username *string              `json:"username,omitempty"`
	Profile  account.ProfilePatch `json:"profile,omitempty"`
}

func (h Me) update(ctx context.Context, in *struct{ Body UpdateMeRequest }) (*Reply[User], error) {
	return Show(ViewUser)(h.Accounts.UpdateOwn(ctx, middleware.Caller(ctx), in.Body.Username, in.Body.Profile))
}

// ChangePasswordRequest proves the old password and gives the new one.
type ChangePasswordRequest struct {
	CurrentPassword string `json:"current_password,omitempty" minLength:"1" maxLength:"1024" doc:"A recent sign-in does instead if there is no password, or if it was by SMS." example:"plum-kettle-orbit-42"`
	NewPassword     string `json:"new_password" example:"fern-ladder-comet-17"`
}

func (h Me) changePassword(ctx context.Context, in *struct{ Body ChangePasswordRequest }) (*Nothing, error) {
	return nil, h.Accounts.ChangePassword(ctx, middleware.Caller(ctx), in.Body.CurrentPassword, in.Body.NewPassword)
}

// Session is a live sign-in.
type Session struct {
	Stamps
	SessionID       models.ID         `json:"session_id"`
	UserID          models.ID         `json:"user_id"`
	ClientID        string            `json:"client_id,omitempty"`
	ParentSessionID models.ID         `json:"parent_session_id,omitempty"`
	AuthTime        time.Time         `json:"auth_time"`
	AMR             []string          `json:"amr"`
	DeviceInfo      models.DeviceInfo `json:"device_info"`
	ExpiresAt       time.Time         `json:"expires_at"`
	LastAccessedAt  time.Time         `json:"last_accessed_at" doc:"The sign-in or the latest refresh."`
	Current         bool              `json:"current" doc:"Whether this request came from it."`
}

func listSessions(ctx context.Context, sessions *session.Service, user models.ID, paging Paging) (*Reply[List[Session]], error) {
	current := middleware.Caller(ctx).Session
	return ShowPage(paging, func(s *models.Session) Session {
		return Session{
			Stamps: StampsOf(s.Meta), SessionID: s.ID, UserID: s.UserID, ClientID: s.ClientID, ParentSessionID: s.ParentSessionID,
			AuthTime: s.AuthTime, AMR: s.AMR, DeviceInfo: s.DeviceInfo, ExpiresAt: s.ExpiresAt, LastAccessedAt: s.LastAccessedAt,
			Current: current != nil && s.ID == current.ID,
		}
	})(sessions.List(ctx, Tenant(ctx), user, paging.Query()))
}

func (h Me) listSessions(ctx context.Context, in *Paging) (*Reply[List[Session]], error) {
	return listSessions(ctx, h.Sessions, Actor(ctx).User.ID, *in)
}

func (h Me) endSession(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.Sessions.End(ctx, Tenant(ctx), Actor(ctx).User.ID, in.ID.Stored())
}
