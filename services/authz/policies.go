package authz

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"authcenter/models"
	"authcenter/services/policy"
)

// policySet is a tenant's active policies, by name.
type policySet []compiledPolicy

type compiledPolicy struct {
	*models.Policy
	condition *policy.Condition
	// broken is why a stored condition does not compile. It then fails like any other.
	broken  error
	version version
}

func compile(stored *models.Policy) compiledPolicy {
	condition, err := policy.Compile(stored.Condition)
	compiled := compiledPolicy{Policy: stored, condition: condition, broken: err}
	compiled.version.add(&stored.Meta)
	return compiled
}

func (s *Service) loadPolicies(ctx context.Context, tenant, _ models.ID) (policySet, error) {
	stored, err := s.store.Policies.All(ctx, tenant)
	var set policySet
	for _, each := range stored {
		if each.Status == models.Active {
			set = append(set, compile(each))
		}
	}
	slices.SortFunc(set, func(a, b compiledPolicy) int { return cmp.Compare(a.NameKey, b.NameKey) })
	return set, err
}

func (p compiledPolicy) holds(facts *policy.Facts) (bool, error) {
	if p.broken != nil {
		return false, p.broken
	}
	return p.condition.Holds(facts)
}

// narrow applies the policies to an action that grants allow: no deny policy may
// hold, and if there are allow policies, one must. With failClosed, a condition
// that cannot be evaluated counts against the action; without, for it.
func (set policySet) narrow(ctx context.Context, subject *Subject, request Request, categories []string, granted Decision, failClosed bool) Decision {
	var facts *policy.Facts
	var unmet *compiledPolicy
	var unmetErr error
	for i := range set {
		p := &set[i]
		if !p.Target().Restricts(request.Right) || p.Effect == models.Allow && granted.Policy != nil {
			continue
		}
		if facts == nil {
			facts = factsOf(ctx, subject, request, categories)
		}
		holds, err := p.holds(facts)
		switch {
		case p.Effect == models.Deny && (holds || err != nil && failClosed):
			return stopped(DenyPolicy, p.Policy, "policy "+p.Name+" denies it", err)
		case p.Effect == models.Deny:
		// An allow policy for part of a wildcard question does not let all of it pass.
		case (holds || err != nil && !failClosed) && p.Target().Covers(request.Right):
			granted.Policy = p.Policy
		case unmet == nil && !holds:
			unmet, unmetErr = p, err
		}
	}
	if unmet != nil && granted.Policy == nil && (failClosed || unmetErr == nil) {
		return stopped(NoAllowPolicy, unmet.Policy, "policy "+unmet.Name+" does not allow it, and no other does", unmetErr)
	}
	return granted
}

func stopped(cause Cause, by *models.Policy, reason string, err error) Decision {
	if err != nil {
		reason += " (its condition could not be evaluated: " + models.Clip(err.Error(), 200) + ")"
	}
	return Decision{Cause: cause, Policy: by, Reason: reason}
}

func factsOf(ctx context.Context, subject *Subject, request Request, categories []string) *policy.Facts {
	client := request.Client
	if client == nil {
		origin := models.OriginOf(ctx)
		client = &Client{IP: origin.IP, Country: origin.Country}
	}
	resource := make(map[string]any, len(request.Context)+1)
	maps.Copy(resource, request.Context)
	resource["type"] = request.Resource
	user, roles := subject.User, subject.rolesIn(categories)
	facts := &policy.Facts{
		Resource: resource, Action: request.Action,
		Environment: policy.Environment{Time: subject.now.UTC(), IP: client.IP, Country: client.Country},
		Subject: policy.Subject{
			ID: string(user.ID), Type: "user", Username: user.Username, Email: user.Email, EmailVerified: user.EmailVerified, Tenant: subject.Tenant.Name,
			Department: user.Profile.Department, Position: user.Profile.Position, Roles: namesOf(roles), Level: int64(levelOf(roles)),
		},
	}
	if subject.Application {
		// An application's name must not pass for a user's.
		facts.Subject.Type, facts.Subject.Username = "application", ""
	}
	if session := subject.SignIn; session != nil {
		facts.Subject.AMR, facts.Subject.MFA = session.AMR, session.HadSecondFactor()
		facts.Subject.AuthTime, facts.Subject.ClientID = session.AuthTime, session.ClientID
	}
	return facts
}

// AttributesRead names the resource's attributes that the policies for a right
// read. With all set, they may read any.
func (s *Subject) AttributesRead(right models.Right) (names []string, all bool) {
	for _, p := range s.policies {
		if p.broken == nil && p.Target().Restricts(right) {
			names, all = append(names, p.condition.Attributes...), all || p.condition.ReadsAll
		}
	}
	slices.Sort(names)
	return slices.Compact(names), all
}

// Trying is the subject as if a draft were saved, in place of the policy with its id.
func (s *Subject) Trying(draft *models.Policy) *Subject {
	trying := *s
	trying.policies = append(slices.DeleteFunc(slices.Clone(s.policies), func(p compiledPolicy) bool { return p.ID == draft.ID }), compile(draft))
	return &trying
}
