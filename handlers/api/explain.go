package api

import (
	"context"
	"time"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/operations/explain"
)

// Explanations say why someone may or may not do something, and who may.
type Explanations struct {
	Authz   *authz.Service
	Explain *explain.Service
}

// Mount adds the operations.
func (h Explanations) Mount(a *API) {
	section, read := a.Section("Explanations", "Asking here is not recorded as a denial."), middleware.Needs(models.ReadUsers)
	Register(section, Op{
		ID: "explainDecision", Route: "POST /users/{id}/explain", Summary: "Ask why a user can or cannot do something", Access: read,
		Description: "The decision is in the body of a 200. With `document_id`, `category_id` or `application_id`, the checks of that thing's own route decide; " +
			"one that the caller may not see is 404. Trying an unsaved `policy` also needs `role:MANAGE`.",
		Adjust: example(map[string]any{"resource": "knowledge", "action": "PUBLISH"}),
	}, h.explain)
	Register(section, Op{
		ID: "listHolders", Route: "GET /holders", Summary: "List who holds a permission or a role", Access: read,
		Description: "Give `resource` and `action`, or `role_id`. Lists the active users who hold it now, inherited too, " +
			"less those whom a denial or a policy always refuses it.",
	}, h.holders)
}

// ExplainRequest is a question about a user.
type ExplainRequest struct {
	Resource      string         `json:"resource,omitempty" minLength:"1" maxLength:"64" doc:"Needed, as action is, unless application_id is given."`
	Action        string         `json:"action,omitempty" minLength:"1" maxLength:"64"`
	Context       map[string]any `json:"context,omitempty" doc:"As for verify. With one of the three ids, only ip and country."`
	DocumentID    ID             `json:"document_id,omitempty" doc:"Ask about this document."`
	CategoryID    ID             `json:"category_id,omitempty" doc:"Ask about this category."`
	ApplicationID ID             `json:"application_id,omitempty" doc:"Ask whether the user may enter this application."`
	AMR           []string       `json:"amr,omitempty" maxItems:"8" doc:"Decide as if the user had just signed in by these methods, such as pwd, otp and mfa."`
	Policy        *PolicyFields  `json:"policy,omitempty" doc:"Decide as if this policy were saved too."`
	Replaces      ID             `json:"replaces,omitempty" doc:"The saved policy that it stands in for."`
	Details       bool           `json:"details,omitempty" doc:"Add depends_on to the reply."`
}

// Explanation is a decision with its grounds.
type Explanation struct {
	Allowed bool            `json:"allowed"`
	Cause   authz.Cause     `json:"cause,omitempty" enum:"inactive_account,denied,restricted_category,out_of_scope,expired,inactive_role,no_grant,no_such_permission,denied_by_policy,no_allow_policy,not_owner,unpublished,restricted_application,inactive_application" doc:"The last four come only with document_id or application_id."`
	Reason  string          `json:"reason,omitempty" doc:"Why not, in words."`
	Grant   *HeldPermission `json:"grant,omitempty" doc:"The grant that allowed it, the one that is out of scope, or the denial."`
	// Wildcard is set if the grant is wider than the question.
	Wildcard  bool     `json:"wildcard,omitempty" doc:"The grant matched through *, or through MANAGE."`
	Policy    *Named   `json:"policy,omitempty" doc:"The policy that let it pass, or that stopped it."`
	DependsOn []string `json:"depends_on,omitempty" doc:"With details, or one of the three ids: the facts that the question did not give, and that could change the answer."`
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
	asked := explain.Question{
		Right: right, Context: question.Context,
		DocumentID: question.DocumentID.Stored(), CategoryID: question.CategoryID.Stored(), ApplicationID: question.ApplicationID.Stored(),
	}
	decision, err := h.Explain.Ask(ctx, Actor(ctx), subject, asked)
	if err != nil {
		return nil, err
	}
	reply := Explanation{Allowed: decision.Allowed, Cause: decision.Cause, Reason: decision.Reason}
	if question.Details || asked.Real() {
		reply.DependsOn = decision.Missing
	}
	if decision.Permission != nil {
		reply.Grant, reply.Wildcard = new(viewHeld(decision.Held)), decision.Right().Wildcard() && decision.Right() != right
	}
	if decision.Policy != nil {
		reply.Policy = &Named{ID: decision.Policy.ID, Name: decision.Policy.Name}
	}
	return &Reply[Explanation]{reply}, nil
}

// Holder is a user and every way in which they hold a permission or a role.
type Holder struct {
	UserID   models.ID        `json:"user_id"`
	Username string           `json:"username,omitempty"`
	Email    string           `json:"email,omitempty"`
	Grants   []HeldPermission `json:"grants" doc:"Empty with role_id."`
	Roles    []HeldRole       `json:"roles,omitempty" doc:"With role_id: the grants that give it."`
}

// HeldRole is a grant by which a user has a role.
type HeldRole struct {
	Through    []string   `json:"through" doc:"The roles from the granted one to the one that was asked about."`
	CategoryID models.ID  `json:"category_id,omitempty"`
	ExpiresAt  *time.Time `json:"expires_at,omitempty"`
}

type holdersInput struct {
	Paging
	Detailed
	Resource string `query:"resource" maxLength:"64" doc:"Such as knowledge."`
	Action   string `query:"action" maxLength:"64" doc:"Such as PUBLISH."`
	RoleID   ID     `query:"role_id" doc:"In place of resource and action."`
}

func (in *holdersInput) check() error {
	var checks models.Checks
	if in.Sort != "" {
		checks.Fail("sort", "is not offered here: holders come oldest account first")
	}
	for _, part := range [][2]string{{"resource", in.Resource}, {"action", in.Action}} {
		if in.RoleID == "" && part[1] == "" {
			checks.Fail(part[0], "is required, unless role_id is given")
		} else if in.RoleID != "" && part[1] != "" {
			checks.Fail(part[0], "must be left out with role_id")
		}
	}
	return checks.Err()
}

func (h Explanations) holders(ctx context.Context, in *holdersInput) (*Reply[List[Holder]], error) {
	if err := in.check(); err != nil {
		return nil, err
	}
	show := ShowPage(in.Paging, func(holder *authz.Holder) Holder {
		view := Holder{UserID: holder.User.ID, Username: holder.User.Username, Email: holder.User.Email, Grants: Views(holder.Ways, in.view)}
		for _, held := range holder.Memberships {
			view.Roles = append(view.Roles, HeldRole{roleNames(held.Through), held.CategoryID, held.ExpiresAt})
		}
		return view
	})
	if in.RoleID != "" {
		return show(h.Authz.RoleHolders(ctx, Actor(ctx), in.RoleID.Stored(), in.Query()))
	}
	return show(h.Authz.Holders(ctx, Actor(ctx), models.NewRight(in.Resource, in.Action), in.Query()))
}
