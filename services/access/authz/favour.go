package authz

import (
	"context"
	"slices"

	"authcenter/internal/condition"
	"authcenter/models"
)

// Policies treat accounts differently. These functions compare two with no resource,
// moment or sign-in at hand, and find a difference wherever there could be one.

func (p *compiledPolicy) readsAccount() bool { return p.broken == nil && p.condition.ReadsAccount() }

// personal reports whether a policy on some part of a right reads the account.
func (set policySet) personal(right models.Right) bool {
	return slices.ContainsFunc(set, func(p compiledPolicy) bool { return p.Target().Overlaps(right) && p.readsAccount() })
}

// passage is how far one policy lets an account through: Never, Depends or Always.
func (p *compiledPolicy) passage(account condition.Subject, part models.Right) condition.Outlook {
	if p.broken != nil {
		return condition.Never
	}
	action := part.Action
	if action == models.Any || action == models.Manage {
		action = ""
	}
	switch outlook := p.condition.Outlook(account, action); {
	case outlook == condition.Depends:
		return condition.Depends
	case outlook == condition.Always && p.Effect == models.Allow, outlook == condition.Never && p.Effect == models.Deny:
		return condition.Always
	}
	return condition.Never
}

// favours finds a policy that could let one account do a part of a right where the other cannot.
func (set policySet) favours(part models.Right, one, other condition.Subject, ownAlike bool) *models.Policy {
	stopped, lenient := false, map[models.ID]bool{}
	var allows, open bool
	for i := range set {
		if p := &set[i]; p.Target().Covers(part) {
			passes := p.passage(one, part) != condition.Never
			stopped = stopped || p.Effect == models.Deny && !passes
			allows, open = allows || p.Effect == models.Allow, open || p.Effect == models.Allow && passes
			lenient[p.ID] = passes && !p.condition.Alike(one, other, ownAlike)
		}
	}
	if stopped || allows && !open {
		return nil
	}
	return set.hinders(part, other, func(p *compiledPolicy) bool { return lenient[p.ID] })
}

// hinders finds, among some policies, one that could stop an account from a part of a right.
func (set policySet) hinders(part models.Right, account condition.Subject, among func(*compiledPolicy) bool) *models.Policy {
	var unmet *models.Policy
	met := false
	for i := range set {
		p := &set[i]
		switch {
		case !p.Target().Covers(part):
		case p.passage(account, part) == condition.Always:
			met = met || p.Effect == models.Allow
		case !among(p):
		case p.Effect == models.Deny:
			return p.Policy
		case unmet == nil:
			unmet = p.Policy
		}
	}
	if met {
		return nil
	}
	return unmet
}

// holdsOutright checks that the caller holds a right for good, and as fully as anyone could come
// to. lifted picks the policies that a change may lift, which must not bind the caller at all.
func (a *Authority) holdsOutright(ctx context.Context, right models.Right, lifted func(*compiledPolicy) bool) error {
	return a.atEach(ctx, moments(a.caller), func(caller *Subject, wasAdmin bool) error {
		if wasAdmin && !administers(right) && !caller.holdsPartOf(right) && (!bearsOnEditing(right) || !caller.holdsPartOf(models.PublishDocuments)) {
			return nil
		}
		if err := caller.holds(ctx, right, ""); err != nil {
			return err
		}
		parts := slices.Collect(caller.policies.parts(Request{Right: right}))
		if bearsOnEditing(right) {
			if err := caller.editsAll(ctx); err != nil {
				return err
			}
			parts = append(parts, models.UpdateDocuments)
		}
		places, err := a.places(ctx, caller)
		if err != nil {
			return err
		}
		binding := func(p *compiledPolicy) bool { return p.readsAccount() || lifted != nil && lifted(p) }
		for _, place := range places {
			for _, part := range parts {
				if p := caller.policies.hinders(part, caller.account(place), binding); p != nil {
					return policyInTheWay(p, part)
				}
			}
		}
		return nil
	})
}

// boundBy reports whether one policy could stop the subject from a part of a right, in a category given with its ancestors.
func (s *Subject) boundBy(p *compiledPolicy, part models.Right, categories []string) bool {
	return s.policies.hinders(part, s.account(categories), func(each *compiledPolicy) bool { return each.ID == p.ID }) != nil
}

func (s *Subject) holdsPartOf(right models.Right) bool {
	for held := range s.holdings {
		if held.right.Overlaps(right) {
			return true
		}
	}
	return false
}

// places are the lineages of the categories in which the subjects' roles differ from elsewhere, after nil for elsewhere.
func (a *Authority) places(ctx context.Context, subjects ...*Subject) ([][]string, error) {
	places := [][]string{nil}
	scoped := scopedCategories(subjects...)
	if len(scoped) == 0 {
		return places, nil
	}
	gates, err := a.around.Gates(ctx)
	if err != nil {
		return nil, err
	}
	for _, id := range scoped {
		if category := gates.tree.Get(id); category != nil {
			places = append(places, category.LineageText())
		}
	}
	return places, nil
}

func scopedCategories(subjects ...*Subject) (ids []models.ID) {
	for _, subject := range subjects {
		ids = append(ids, subject.ScopedCategories()...)
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}
