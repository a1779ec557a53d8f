package api

import (
	"cmp"
	"context"
	"net/http"
	"strconv"
	"strings"

	"authcenter/middleware"
	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
	"authcenter/services/access/rbac"
	"authcenter/services/platform/audit"
)

// Policies is the administration of policies.
type Policies struct {
	RBAC  *rbac.Service
	Authz *authz.Service
}

// Mount adds the operations.
func (h Policies) Mount(a *API) {
	section := a.Section("Policies", "Policies only narrow what grants give. No policy keeps an Admin out of these routes.")
	manage := middleware.Needs(models.ManageRoles).ForRecovery()
	Register(section, Op{
		ID: "listPolicies", Route: "GET /policies", Summary: "List policies", Access: manage.For(models.ReadRoles),
		Sorts: repository.PolicySorts,
	}, h.list)
	Register(section, Op{
		ID: "createPolicy", Route: "POST /policies", Summary: "Create a policy", Status: http.StatusCreated, Access: manage.For(models.CreateRoles),
		Retry: Creates(audit.PolicyCreate, h.created),
	}, h.create)
	Register(section, Op{ID: "getPolicy", Route: "GET /policies/{id}", Summary: "Get a policy", Access: manage.For(models.ReadRoles)}, h.get)
	Register(section, Op{
		ID: "updatePolicy", Route: "PUT /policies/{id}", Summary: "Change a policy", Access: manage.For(models.UpdateRoles), Adjust: example(map[string]any{"status": "inactive"}),
	}, h.update)
	Register(section, Op{ID: "deletePolicy", Route: "DELETE /policies/{id}", Summary: "Delete a policy", Access: manage.For(models.DeleteRoles)}, h.delete)
}

// PolicyFields describe a policy.
type PolicyFields struct {
	Name        string        `json:"name" example:"No secrets without MFA"`
	Effect      models.Effect `json:"effect" enum:"allow,deny" example:"deny"`
	Resource    string        `json:"resource" example:"invoice"`
	Action      string        `json:"action" example:"*"`
	Condition   string        `json:"condition" maxLength:"4096" doc:"CEL over subject, resource, action and environment." example:"resource.classification == 'secret' && !subject.mfa"`
	Description string        `json:"description,omitempty" example:""`
	Status      models.Status `json:"status,omitempty" enum:"active,inactive"`
}

func (f *PolicyFields) patch() rbac.PolicyPatch {
	return rbac.PolicyPatch{
		Name: &f.Name, Description: &f.Description, Resource: &f.Resource, Action: &f.Action, Condition: &f.Condition,
		Effect: &f.Effect, Status: new(cmp.Or(f.Status, models.Active)),
	}
}

// Policy is a stored policy.
type Policy struct {
	Stamps
	PolicyFields
}

func viewPolicy(p *models.Policy) Policy {
	return Policy{StampsOf(p.Meta), PolicyFields{
		Name: p.Name, Effect: p.Effect, Resource: p.Resource, Action: p.Action, Condition: p.Condition, Description: p.Description, Status: p.Status,
	}}
}

// UpdatePolicyRequest holds the fields to change.
type UpdatePolicyRequest struct {
	Name        *string        `json:"name,omitempty"`
	Description *string        `json:"description,omitempty"`
	Resource    *string        `json:"resource,omitempty"`
	Action      *string        `json:"action,omitempty"`
	Condition   *string        `json:"condition,omitempty" maxLength:"4096"`
	Effect      *models.Effect `json:"effect,omitempty" enum:"allow,deny"`
	Status      *models.Status `json:"status,omitempty" enum:"active,inactive"`
}

func (h Policies) list(ctx context.Context, in *Paging) (*Reply[List[Policy]], error) {
	return ShowPage(*in, viewPolicy)(h.RBAC.Policies(ctx, Tenant(ctx), in.Query()))
}

// maxWarnings keeps a reply's headers within what proxies take.
const maxWarnings = 10

// PolicyReply is a policy with its warnings. They are a header because clients refuse a field that they do not know.
type PolicyReply struct {
	Warning string `header:"AuthCenter-Warning" doc:"The first ten names in the policy that stand for nothing, such as: unknown role \"Contracter\". Characters outside ASCII are written as \\u escapes."`
	Body    Policy
}

func (h Policies) warned(ctx context.Context, view func(*models.Policy) Policy) func(*models.Policy, error) (*PolicyReply, error) {
	return func(stored *models.Policy, err error) (*PolicyReply, error) {
		if err != nil {
			return nil, err
		}
		reply := &PolicyReply{Body: view(stored)}
		if reply.Body.Condition == "" {
			// The caller may not read it.
			return reply, nil
		}
		// The policy may have been saved, so a warning that cannot be worked out is no failure.
		unknown, _ := h.Authz.UnknownNames(ctx, Actor(ctx), stored)
		var warnings []string
		for _, name := range unknown[:min(len(unknown), maxWarnings)] {
			warnings = append(warnings, "unknown "+name.Kind+" "+strconv.QuoteToASCII(models.Clip(name.Name, 64)))
		}
		reply.Warning = strings.Join(warnings, ", ")
		return reply, nil
	}
}

func (h Policies) create(ctx context.Context, in *struct{ Body PolicyFields }) (*PolicyReply, error) {
	return h.warned(ctx, viewPolicy)(h.RBAC.CreatePolicy(ctx, Actor(ctx), in.Body.patch()))
}

func (h Policies) created(ctx context.Context, in *ByID) (*PolicyReply, error) {
	return h.warned(ctx, changedPolicy(ctx, h.Authz))(h.RBAC.Policy(ctx, Tenant(ctx), in.ID.Stored()))
}

func (h Policies) get(ctx context.Context, in *ByID) (*PolicyReply, error) {
	return h.warned(ctx, viewPolicy)(h.RBAC.Policy(ctx, Tenant(ctx), in.ID.Stored()))
}

func (h Policies) update(ctx context.Context, in *BodyByID[UpdatePolicyRequest]) (*PolicyReply, error) {
	return h.warned(ctx, changedPolicy(ctx, h.Authz))(h.RBAC.UpdatePolicy(ctx, Actor(ctx), in.ID.Stored(), rbac.PolicyPatch(in.Body)))
}

func (h Policies) delete(ctx context.Context, in *ByID) (*Nothing, error) {
	return nil, h.RBAC.DeletePolicy(ctx, Actor(ctx), in.ID.Stored())
}
