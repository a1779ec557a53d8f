package console

import (
	"encoding/json"
	"errors"
	"strings"

	"authcenter/models"
	"authcenter/services/authz"
	"authcenter/services/login"
	"authcenter/services/rbac"
)

func (t *table) policies() {
	t.get("/admin/policies", managePolicies, func(r *request) error {
		policies, err := r.RBAC.Policies(r.ctx, r.tenant, r.paging(""))
		if err != nil {
			return err
		}
		return r.show("policies", data{"Policies": policies})
	})
	show := func(r *request) error { return r.policy(nil) }
	t.form("/admin/policies/new", managePolicies, show, (*request).savePolicy)
	policy := t.form("/admin/policies/:id", managePolicies, show, (*request).savePolicy)
	t.post("/admin/policies/:id/delete", managePolicies, func(r *request) error {
		return r.done(r.RBAC.DeletePolicy(r.ctx, r.actor, r.id()), "deleted", "/admin/policies")
	}, policy)
	t.get("/admin/explain", readUsers, (*request).explain)
}

func (r *request) policy(tried *verdict) (err error) {
	policy := &models.Policy{Effect: models.Deny, Status: models.Active}
	if r.id() != "" {
		if policy, err = r.RBAC.Policy(r.ctx, r.tenant, r.id()); err != nil {
			return err
		}
	}
	return r.show("policy", data{"Policy": policy, "Verdict": tried, "Tries": r.may(readUsers)})
}

func (r *request) savePolicy() (err error) {
	in := r.form
	in.whole = in.whole || in.has("try")
	patch := rbac.PolicyPatch{
		Name: in.needed("name"), Description: in.sent("description"), Resource: in.needed("resource"), Action: in.needed("action"),
		Condition: changed(in, "condition", in.short("condition", 4096)), Effect: changed(in, "effect", r.effect()),
		Status: sentChoice(in, "status", models.Active, models.Inactive),
	}
	switch err = r.form.Err(); {
	case err != nil:
	case r.form.has("try"):
		return r.tryPolicy(patch)
	case r.id() == "":
		_, err = r.RBAC.CreatePolicy(r.ctx, r.actor, patch)
	default:
		_, err = r.RBAC.UpdatePolicy(r.ctx, r.actor, r.id(), patch)
	}
	return r.done(err, "saved", "/admin/policies")
}

// tryPolicy decides as if the policy in the form were saved and active. It saves nothing.
func (r *request) tryPolicy(patch rbac.PolicyPatch) error {
	if err := readUsers.Admit(r.ctx, r.Authz, r.actor); err != nil {
		return err
	}
	draft, _, err := patch.Draft(r.tenant)
	if err != nil {
		return err
	}
	draft.ID, draft.Status = r.id(), models.Active
	right := draft.Target()
	if action := r.form.short("try_action", 64); action != "" {
		right = models.NewRight(right.Resource, action)
	}
	tried, err := r.decide(r.form, right, draft)
	if err != nil {
		return err
	}
	return r.policy(tried)
}

// verdict is a decision with the question that it answers.
type verdict struct {
	authz.Decision
	User  *models.User
	Asked models.Right
}

// decide asks about the user, context and sign-in that a form names, with a draft policy if there is one.
func (r *request) decide(in *input, right models.Right, draft *models.Policy) (*verdict, error) {
	var attributes map[string]any
	if text := in.short("context", 8192); text != "" && json.Unmarshal([]byte(text), &attributes) != nil {
		in.Fail("context", "must be a JSON object")
	}
	user, err := r.Accounts.Named(r.ctx, r.tenant, in.short("user", 320))
	if errors.Is(err, models.NotFound) {
		in.Fail("user", "names no user")
	} else if err != nil {
		return nil, err
	}
	if err := in.Err(); err != nil {
		return nil, err
	}
	subject, err := r.Authz.SubjectOf(r.ctx, user)
	if err != nil {
		return nil, err
	}
	methods := []string{login.ByPassword}
	if in.has("mfa") {
		methods = append(methods, login.ByOTP, login.MultiFactor)
	}
	if subject = subject.JustSignedIn(methods); draft != nil {
		subject = subject.Trying(draft)
	}
	return &verdict{r.Authz.Explain(r.ctx, subject, authz.Relayed(right, attributes)), user, right}, nil
}

func (r *request) explain() error {
	shown := data{"Permissions": r.actor.TenantPermissions()}
	if r.query.has("right") {
		resource, action, _ := strings.Cut(models.Fold(r.query.short("right", 129)), ":")
		if resource == "" || action == "" {
			r.query.Fail("right", "must be a resource and an action, such as knowledge:READ")
		}
		shown["Verdict"], r.failure = r.decide(r.query, models.NewRight(resource, action), nil)
	}
	return r.show("explain", shown)
}
