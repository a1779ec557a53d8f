package authz

import (
	"context"
	"errors"
	"slices"

	"authcenter/internal/condition"
	"authcenter/models"
)

// Prospect is what denials and policies leave of a grant while no resource, moment or sign-in is known.
type Prospect struct {
	// Whole is set if some question about the right would be allowed, and Partly if one about some part of it would.
	Whole, Partly bool
	// DependsOn are the policies that allow some of those questions and refuse others.
	DependsOn []*models.Policy
	// Except are the parts of a wildcard that are always refused.
	Except []models.Right
}

// place is somewhere in the tree of categories where a subject has one set of roles.
type place struct {
	lineage []string
	// closed is set if a restriction shuts the subject out of it.
	closed bool
}

// placesOf lists the top of the tree, and each category that still exists in which the subject has a role of its own.
func (s *Service) placesOf(ctx context.Context, subject *Subject) ([]place, error) {
	places := []place{{}}
	for _, id := range subject.ScopedCategories() {
		lineage, restriction, err := s.Locate(ctx, subject, id)
		if err == nil {
			places = append(places, place{lineage, restriction != ""})
		} else if !errors.Is(err, models.NotFound) {
			return nil, err
		}
	}
	return places, nil
}

func (p place) within(category models.ID) bool {
	return category == "" || slices.Contains(p.lineage, string(category))
}

// prospect judges a request on the strength of a grant that counts in a category, or everywhere if that is empty.
func (s *Subject) prospect(ctx context.Context, places []place, category models.ID, request Request) (prospect Prospect) {
	parts := s.partsOf(request)
	passes, against := make([]bool, len(parts)), make([][]*models.Policy, len(parts))
	for _, where := range places {
		if where.closed || !where.within(category) {
			continue
		}
		whole, account := len(parts) <= maxParts, s.accountIn(ctx, where, request)
		for i, part := range parts {
			may, by := false, []*models.Policy(nil)
			if s.denial(part, models.Right.Covers) == nil {
				may, by = s.policies.outlook(part, account)
			}
			whole, passes[i], against[i] = whole && may, passes[i] || may, append(against[i], by...)
		}
		prospect.Whole = prospect.Whole || whole
	}
	prospect.Partly = slices.Contains(passes, true)
	// "All but these" can be said only while the rest passes.
	rest := slices.Index(parts, request.Intersect(request.Right))
	listable := passes[0] && (rest < 0 || passes[rest])
	for i, part := range parts {
		if !passes[i] && listable {
			prospect.Except = append(prospect.Except, part)
		} else {
			prospect.DependsOn = appendNew(prospect.DependsOn, against[i]...)
		}
	}
	return prospect
}

// partsOf has the parts that the subject's denials tell apart, beside those that the policies do.
func (s *Subject) partsOf(request Request) (parts []models.Right) {
	for part := range s.policies.parts(request) {
		if parts = append(parts, part); len(parts) > maxParts {
			break
		}
	}
	for denied := range s.direct(models.Deny) {
		if request.For == nil && denied.Right().Overlaps(request.Right) {
			parts = appendNew(parts, request.Intersect(denied.Right()))
		}
	}
	return parts
}

func (s *Subject) accountIn(ctx context.Context, where place, request Request) (account condition.Subject) {
	if slices.ContainsFunc(s.policies, func(p compiledPolicy) bool { return request.bearsOn(p.Target()) }) {
		account = factsOf(ctx, s, Request{}, where.lineage).Subject
	}
	return account
}

func (p compiledPolicy) outlook(account condition.Subject, action string) condition.Outlook {
	if p.broken != nil {
		return condition.Fails
	}
	return p.condition.Outlook(account, action)
}

// outlook is judge with only the account known. against are the policies that stop the part, or may.
func (set policySet) outlook(part models.Right, account condition.Subject) (mayPass bool, against []*models.Policy) {
	var unmet, open []*models.Policy
	met := false
	for _, p := range set {
		if !p.Target().Covers(part) {
			continue
		}
		switch outlook := p.outlook(account, part.Action); {
		case p.Effect == models.Deny && outlook == condition.Depends:
			against = append(against, p.Policy)
		case p.Effect == models.Deny && outlook != condition.Never:
			return false, []*models.Policy{p.Policy}
		case p.Effect == models.Deny:
		case outlook == condition.Always:
			met = true
		case outlook == condition.Depends:
			open = append(open, p.Policy)
		default:
			unmet = append(unmet, p.Policy)
		}
	}
	switch {
	case met:
		return true, against
	case open == nil && unmet != nil:
		return false, unmet
	}
	return true, append(against, open...)
}

func appendNew[T comparable](list []T, more ...T) []T {
	for _, item := range more {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
