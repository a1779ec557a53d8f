package api

import (
	"cmp"
	"context"
	"net/http"
	"time"

	"authcenter/middleware/problem"
	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/tokens/session"
)

// VerifyRequest is an application's question about a token.
type VerifyRequest struct {
	Token    string         `json:"token" doc:"The access token."`
	Resource *string        `json:"resource,omitempty" maxLength:"64" doc:"With action: also check this permission."`
	Action   *string        `json:"action,omitempty" maxLength:"64"`
	Context  map[string]any `json:"context,omitempty" doc:"Attributes of the resource, such as owner_id, department and category_id; and the person's ip and country, if policies need them."`
	Tenant   string         `json:"tenant,omitempty" maxLength:"64" doc:"The one tenant whose tokens are accepted: default if left out, any if *."`
	Audience string         `json:"audience,omitempty" maxLength:"64" doc:"A client_id: accept only tokens that were issued to this application."`
	Standing bool           `json:"standing,omitempty" doc:"For followers of the revocation feed: add standing to the reply."`
}

// Verification is the answer yes.
type Verification struct {
	Valid     bool      `json:"valid"`
	Allowed   bool      `json:"allowed,omitempty,omitzero" doc:"Present if a permission was asked about."`
	UserID    models.ID `json:"user_id" doc:"Empty for a service token, as are username and email."`
	Username  string    `json:"username"`
	Email     string    `json:"email"`
	TenantID  models.ID `json:"tenant_id"`
	ClientID  string    `json:"client_id,omitempty" doc:"The application that the token was issued to, if any."`
	Roles     []string  `json:"roles" doc:"The roles in force now, whatever the token says."`
	ExpiresAt time.Time `json:"expires_at"`
	Standing  *Standing `json:"standing,omitempty"`
}

// Standing is what a token would claim if it were issued now.
type Standing struct {
	IssuedAt    int64         `json:"iat" doc:"Now, in Unix seconds."`
	Permissions []string      `json:"permissions"`
	Basis       *models.Basis `json:"basis,omitempty"`
}

// ViewVerification is the answer that a caller's token is good.
func ViewVerification(ctx context.Context, sessions *session.Service, caller *session.Caller) (Verification, error) {
	view := Verification{Valid: true, TenantID: caller.Tenant.ID, ClientID: caller.ClientID, Roles: caller.RoleNames(), ExpiresAt: caller.ExpiresAt}
	if caller.Application {
		return view, nil
	}
	user, err := sessions.Disclosed(ctx, caller.User, caller.ClientID)
	if err == nil {
		view.UserID, view.Username, view.Email = user.ID, user.Username, user.Email
	}
	return view, err
}

// question refuses half a permission, or an empty one: a caller that reads
// only the status would take a skipped check for a yes.
func (r *VerifyRequest) question() (session.Question, error) {
	question := session.Question{Token: r.Token, Tenant: r.Tenant, Audience: r.Audience}
	if r.Resource == nil && r.Action == nil {
		return question, nil
	}
	var none string
	right := models.NewRight(*cmp.Or(r.Resource, &none), *cmp.Or(r.Action, &none))
	var checks models.Checks
	if right.Resource == "" {
		checks.Fail("resource", "must not be empty when a permission is checked")
	}
	if right.Action == "" {
		checks.Fail("action", "must not be empty when a permission is checked")
	}
	question.Request = new(authz.Relayed(right, r.Context))
	return question, checks.Err()
}

func (h Auth) verify(ctx context.Context, in *struct{ Body VerifyRequest }) (*Reply[Verification], error) {
	question, err := in.Body.question()
	if err != nil {
		return nil, err
	}
	var reply Verification
	caller, decision, err := h.Sessions.Verify(ctx, question)
	if err == nil {
		reply, err = ViewVerification(ctx, h.Sessions, caller)
	}
	if err != nil {
		return nil, problem.Extend(err, func(reply *problem.Problem) {
			if reply.Status == http.StatusUnauthorized {
				reply.Valid = new(false)
			}
		})
	}
	if decision != nil && !decision.Allowed {
		return nil, problem.Extend(decision.Err(), func(reply *problem.Problem) {
			reply.Valid, reply.Allowed, reply.Reason = new(true), new(false), decision.Reason
		})
	}
	reply.Allowed = decision != nil
	if in.Body.Standing {
		reply.Standing = &Standing{IssuedAt: caller.Now().Unix(), Permissions: caller.Rights()}
		reply.Standing.Basis, err = h.Sessions.Basis(ctx, caller)
	}
	return &Reply[Verification]{reply}, err
}
