package api

import (
	"context"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/authz"
)

// Explanations say why someone may or may not do something, and who may.
type Explanations struct{ Authz *authz.Service }

// Mount adds the operations.
func (h Explanations) Mount(a *API) {
	section, read := a.Section("Explanations", "Asking here is not recorded as a denial."), middleware.Needs(models.ReadUsers)
	Register(section, Op{
		ID: "explainDecision", Route: "POST /users/{id}/explain", Summary: "Ask why a user can or cannot do something", Access: read,
		Description: "Always 200: the decision is in the body. Trying an unsaved `policy` also needs `role:MANAGE`.",
		Adjust:      example(map[string]any{"resource": "knowledge", "action": "PUBLISH"}),
	}, h.explain)
	Register(section, Op{
		ID: "listHolders", Route: "GET /holders", Summary: "List who holds a permission", Access: read,
		Description: "Active users whose grants give it on some resource, less those who are denied it. Policies are not applied.",
	}, h.holders)
}

// ExplainRequest is a question about a user.
type ExplainRequest struct {
	Resource string         `json:"resource" minLength:"1" maxLength:"64"`
	Action   string         `json:"action" minLength:"1" maxLength:"64"`
	Context  map[string]any `json:"context,omitempty" doc:"As for verify."`
	AMR      []string       `json:"amr,omitempty" maxItems:"8" doc:"Decide as if the user had just signed in by these methods, such as pwd, otp and mfa."`
	Policy   *PolicyFields  `json:"policy,omitempty" doc:"Decide as if this policy were saved too."`
	Replaces ID             `json:"replaces,omitempty" doc:"The saved policy that it stands in for."`
}

// Explanation is a decision with its grounds.
type Explanation struct {
	Allowed bool            `json:"allowed"`
	Cause   authz.Cause     `json:"cause,omitempty" enum:"inactive_account,denied,restricted_category,out_of_scope,expired,inactive_role,no_grant,no_such_permission,denied_by_policy,no_allow_policy"`
	Reason  string          `json:"reason,omitempty" doc:"Why not, in words."`
	Grant   *HeldPermission `json:"grant,omitempty" doc:"The grant that allowed it, the one that is out of scope, or the denial."`
	// Wildcard is set if the grant is wider than the question.
	Wildcard bool   `json:"wildcard,omitempty" doc:"The grant matched through *, or through MANAGE."`
	Policy   *Named `json:"policy,omitempty" doc:"The policy that let it pass, or that stopped it."`
}

// Named points to another object.
type Named struct {
	ID   models.ID `json:"id,omitempty"`
	Name string    `json:"name"`
}

func (h Explanations) explain(ctx context.Context, in *BodyByID[ExplainRequest]) (*Reply[Explanation], error) {
	subject, err := h.Authz.Subject(ctx, Tenant(ctx), in.ID.Stored())
	if err != nil {
		return nil, err
	}
	question := in.Body
	if question.AMR != nil {
		subject = subject.JustSignedIn(question.AMR)
	}
	if question.Policy != nil {
		if err := h.Authz.Require(ctx, Actor(ctx), authz.Request{Right: models.ManageRoles, For: []models.Right{models.ReadRoles}}); err != nil {
			return nil, err
		}
		draft, _, err := question.Policy.patch().Draft(Tenant(ctx))
		if err != nil {
			return nil, err
		}
		draft.ID = question.Replaces.Stored()
		subject = subject.Trying(draft)
	}
	right := models.NewRight(question.Resource, question.Action)
	decision := h.Authz.Explain(ctx, subject, authz.Relayed(right, question.Context))
	reply := Explanation{Allowed: decision.Allowed, Cause: decision.Cause, Reason: decision.Reason}
	if decision.Permission != nil {
		reply.Grant, reply.Wildcard = new(viewHeld(decision.Held)), decision.Right() != right
	}
	if decision.Policy != nil {
		reply.Policy = &Named{ID: decision.Policy.ID, Name: decision.Policy.Name}
	}
	return &Reply[Explanation]{reply}, nil
}

// Holder is a user and every way in which they hold a permission.
type Holder struct {
	UserID   models.ID        `json:"user_id"`
	Username string           `json:"username,omitempty"`
	Email    string           `json:"email,omitempty"`
	Grants   []HeldPermission `json:"grants"`
}

type holdersInput struct {
	Paging
	Resource string `query:"resource" required:"true" maxLength:"64" example:"knowledge"`
	Action   string `query:"action" required:"true" maxLength:"64" example:"PUBLISH"`
}

func (h Explanations) holders(ctx context.Context, in *holdersInput) (*Reply[List[Holder]], error) {
	if in.Sort != "" {
		return nil, models.InvalidParams.Field("sort", "is not offered here: holders come oldest account first")
	}
	return ShowPage(in.Paging, func(holder *authz.Holder) Holder {
		return Holder{UserID: holder.User.ID, Username: holder.User.Username, Email: holder.User.Email, Grants: Views(holder.Ways, viewHeld)}
	})(h.Authz.Holders(ctx, Actor(ctx), models.NewRight(in.Resource, in.Action), in.Query()))
}
