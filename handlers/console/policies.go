package console

import (
	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/access/rbac"
)

func (t *table) policies() {
	t.get("/admin/policies", readPolicies, func(r *request) error {
		policies, err := r.RBAC.Policies(r.ctx, r.tenant, r.paging(""))
		if err != nil {
			return err
		}
		unknown := map[models.ID][]authz.UnknownName{}
		for _, policy := range policies.Items {
			if unknown[policy.ID], err = r.Authz.UnknownNames(r.ctx, r.actor, policy); err != nil {
				return err
			}
		}
		return r.show("policies", data{"Policies": policies, "Unknown": unknown})
	})
	show := func(r *request) error { return r.policy(nil) }
	t.form("/admin/policies/new", createRoles.ForRecovery(), show, (*request).savePolicy)
	policy := t.get("/admin/policies/:id", readPolicies, show)
	t.post("/admin/policies/:id", updateRoles.ForRecovery(), (*request).savePolicy, policy)
	t.post("/admin/policies/:id/delete", deleteRoles.ForRecovery(), func(r *request) error {
		return r.done(r.RBAC.DeletePolicy(r.ctx, r.actor, r.id()), "deleted", "/admin/policies")
	}, policy)
	t.get("/admin/explain", readUsers, (*request).explain)
}

func (r *request) policy(tried *verdict) (err error) {
	policy := &models.Policy{Effect: models.Deny, Status: models.Active}
	var unknown []authz.UnknownName
	if r.id() != "" {
		if policy, err = r.RBAC.Policy(r.ctx, r.tenant, r.id()); err != nil {
			return err
		}
		if unknown, err = r.Authz.UnknownNames(r.ctx, r.actor, policy); err != nil {
			return err
		}
	}
	return r.show("policy", data{"Policy": policy, "Unknown": unknown, "Verdict": tried, "Tries": r.may(readUsers)})
}

func (r *request) savePolicy() (err error) {
	in := r.form
	in.whole = in.whole || in.has("try")
	patch := rbac.PolicyPatch{
		Name: in.needed("name"), Description: in.sent("description"), Resource: in.needed("resource"), Action: in.needed("action"),
		Condition: changed(in, "condition", in.short("condition", 4096)), Effect: changed(in, "effect", r.effect()),
		Status: sentChoice(in, "status", models.Active, models.Inactive),
	}
	var saved *models.Policy
	switch err = r.form.Err(); {
	case err != nil:
	case r.form.has("try"):
		return r.tryPolicy(patch)
	case r.id() == "":
		saved, err = r.RBAC.CreatePolicy(r.ctx, r.actor, patch)
	default:
		saved, err = r.RBAC.UpdatePolicy(r.ctx, r.actor, r.id(), patch)
	}
	if err != nil {
		return err
	}
	// The policy's own page shows its warnings.
	if unknown, _ := r.Authz.UnknownNames(r.ctx, r.actor, saved); len(unknown) > 0 {
		return r.done(nil, "saved", "/admin/policies/"+string(saved.ID))
	}
	return r.done(nil, "saved", "/admin/policies")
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
