package authz

import (
	"cmp"
	"context"

	"authcenter/models"
)

// PermissionChange is a change to a permission.
type PermissionChange struct{ Before, After *models.Permission }

func (PermissionChange) needs() models.Right { return models.ManageRoles }

// Changing or ending what a permission means changes every role that has it, lifts every
// denial of the old meaning, and grants the new one. Nobody holds a new permission.
func (c PermissionChange) approve(ctx context.Context, a *Authority) error {
	before, after := c.Before, c.After
	switch {
	case before == nil:
		return nil
	case before.BuiltIn && after == nil:
		return models.Conflict.New("A built-in permission cannot be deleted.")
	case before.BuiltIn && before.Name != after.Name:
		return fixed("name", "permission")
	case before.BuiltIn && before.Resource != after.Resource:
		return fixed("resource", "permission")
	case before.BuiltIn && before.Action != after.Action:
		return fixed("action", "permission")
	case after != nil && before.Right() == after.Right():
		return nil
	}
	for _, role := range a.RolesWith(before.ID) {
		if err := a.outranks(role); err != nil {
			return err
		}
	}
	if err := a.holdsOutright(ctx, before.Right(), nil); err != nil || after == nil {
		return err
	}
	if err := a.holdsOutright(ctx, after.Right(), nil); err != nil {
		return err
	}
	// A passing Admin is spared the check above where they hold nothing of a right, which this may change.
	redefined := *a.caller
	redefined.catalog = a.caller.catalog.with(nil, map[models.ID]*models.Permission{before.ID: after})
	if err := a.weigh(ctx, gain{before: a.caller, after: &redefined}); err != nil {
		return err
	}
	return a.rightDependants(before.Right(), after.Right()).refusal("right_needed", "Permission "+before.Name+" cannot be given another meaning", before.Name)
}

// PolicyChange is a change to a policy.
type PolicyChange struct{ Before, After *models.Policy }

func (PolicyChange) needs() models.Right { return models.ManageRoles }

func (c PolicyChange) approve(ctx context.Context, a *Authority) error {
	before, after := c.Before, c.After
	for _, p := range []*models.Policy{before, after} {
		if p != nil {
			if err := a.passesPolicies(ctx, p.Target()); err != nil {
				return err
			}
		}
	}
	active := func(p *models.Policy) bool { return p != nil && p.Status == models.Active }
	if active(before) && active(after) && before.Effect == after.Effect && before.Target() == after.Target() && before.Condition == after.Condition {
		return nil
	}
	if active(before) {
		if err := a.holdsOutright(ctx, before.Target(), func(p *compiledPolicy) bool { return p.ID == before.ID }); err != nil {
			return err
		}
	}
	// One more allow policy is one more way past the others.
	allows := func(p *compiledPolicy) bool { return p.Effect == models.Allow }
	for i := range a.caller.policies {
		if p := &a.caller.policies[i]; active(after) && after.Effect == models.Allow && allows(p) && p.Target().Overlaps(after.Target()) {
			return a.holdsOutright(ctx, after.Target(), allows)
		}
	}
	return nil
}

// passesPolicies guards any change to a policy. The caller must hold its target, past
// every policy on it, with nothing known of the resource.
func (a *Authority) passesPolicies(ctx context.Context, target models.Right) error {
	return a.atEach(ctx, moments(a.caller)[:1], func(caller *Subject, _ bool) error {
		for _, p := range caller.policies {
			if !p.Target().Overlaps(target) {
				continue
			}
			if decision := caller.policies.narrow(ctx, caller, Request{Right: p.Target()}, nil, Decision{Allowed: true}, true); !decision.Allowed {
				return policyInTheWay(cmp.Or(decision.Policy, p.Policy), p.Target())
			}
		}
		return caller.holds(ctx, target, "")
	})
}
