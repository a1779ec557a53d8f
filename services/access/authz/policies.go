package authz

import (
	"context"
	"slices"
	"strings"

	"authcenter/internal/condition"
	"authcenter/models"
)

// policiesPerLook is how many policies are evaluated between two looks at the deadline.
const policiesPerLook = 4

// policySet is a tenant's active policies, by name.
type policySet []compiledPolicy

type compiledPolicy struct {
	*models.Policy
	condition *condition.Condition
	// broken is why a stored condition does not compile. It then fails like any other.
	broken  error
	version version
}

func compile(stored *models.Policy) compiledPolicy {
	parsed, err := condition.Compile(withStoredIDs(stored.Condition))
	compiled := compiledPolicy{Policy: stored, condition: parsed, broken: err}
	compiled.version.add(&stored.Meta)
	return compiled
}

func (p compiledPolicy) holds(facts *condition.Facts) (bool, error) {
	if p.broken != nil {
		return false, p.broken
	}
	return p.condition.Holds(facts)
}

// narrow applies the policies to each part of a request that grants allow. With failClosed,
// a condition that cannot be evaluated counts against the action; without, for it.
func (set policySet) narrow(ctx context.Context, subject *Subject, request Request, categories []string, granted Decision, failClosed bool) Decision {
	if !slices.ContainsFunc(set, func(p compiledPolicy) bool { return request.bearsOn(p.Target()) }) {
		return granted
	}
	facts, judged := factsOf(ctx, subject, request, categories), 0
	for part := range set.parts(request) {
		if judged++; judged > maxParts || judged > 1 && ctx.Err() != nil {
			return refusal(DenyPolicy, "the policies on %s are too many to judge at once: ask about one action", request.Right)
		}
		facts.Resource["type"], facts.Action = part.Resource, part.Action
		by, passes, err := set.judge(ctx, part, facts, failClosed)
		if !passes {
			return by.stops(request, part, facts, err)
		}
		if by != nil && granted.Policy == nil {
			granted.Policy = by.Policy
		}
	}
	return granted
}

// judge is the rule for one part: no deny policy may hold, and if there are allow policies, one must.
// by is the policy that settled it, if any, and err why its condition could not be evaluated.
func (set policySet) judge(ctx context.Context, part models.Right, facts *condition.Facts, failClosed bool) (by *compiledPolicy, passes bool, err error) {
	var met, unmet *compiledPolicy
	var unmetErr error
	var evaluated int
	for i := range set {
		p := &set[i]
		if !p.Target().Covers(part) || p.Effect == models.Allow && met != nil {
			continue
		}
		// Most questions meet few policies, and never pay for asking the context.
		if evaluated++; evaluated%policiesPerLook == 0 && ctx.Err() != nil {
			return p, false, ctx.Err()
		}
		holds, err := p.holds(facts)
		switch {
		case p.Effect == models.Deny && (holds || err != nil && failClosed):
			return p, false, err
		case p.Effect == models.Deny:
		case holds || err != nil && !failClosed:
			met = p
		case unmet == nil:
			unmet, unmetErr = p, err
		}
	}
	if met == nil && unmet != nil {
		return unmet, false, unmetErr
	}
	return met, true, nil
}

func (p *compiledPolicy) stops(request Request, part models.Right, facts *condition.Facts, err error) Decision {
	what := "it"
	if part != request.Right {
		what = part.String()
	}
	decision := refusal(DenyPolicy, "policy %s denies %s", p.Name, what)
	if p.Effect == models.Allow {
		decision = refusal(NoAllowPolicy, "policy %s does not allow %s, and no other does", p.Name, what)
	}
	decision.Policy, decision.Stopped = p.Policy, part
	if err == nil {
		return decision
	}
	why := models.Clip(err.Error(), 200)
	if name, absent := strings.CutPrefix(err.Error(), "no such key: "); absent && p.broken == nil {
		decision.Missing = request.lacks(append([]string{name}, p.condition.Attributes...))
	} else if facts.Environment.IP == "" && strings.Contains(p.Condition, "environment.ip") {
		decision.Missing = []string{"ip"}
	}
	if decision.Missing != nil {
		why = dependsOn(decision.Missing)
	}
	decision.Reason += " (its condition could not be evaluated: " + why + ")"
	return decision
}

func factsOf(ctx context.Context, subject *Subject, request Request, categories []string) *condition.Facts {
	client := request.Client
	if client == nil {
		origin := models.OriginOf(ctx)
		client = &Client{IP: origin.IP, Country: origin.Country}
	}
	resource := make(map[string]any, len(request.Context)+1)
	for name, value := range request.Context {
		resource[name] = subject.respellAll(value, namesID(name))
	}
	resource["type"] = request.Resource
	facts := &condition.Facts{
		Subject: subject.account(categories), Resource: resource, Action: request.Action,
		Environment: condition.Environment{Time: subject.now.UTC(), IP: client.IP, Country: client.Country},
	}
	if session := subject.SignIn; session != nil {
		facts.Subject.AMR, facts.Subject.MFA = session.AMR, session.HadSecondFactor()
		facts.Subject.AuthTime, facts.Subject.ClientID = session.AuthTime, subject.respell(session.ClientID, false)
	}
	return facts
}

// account is what policies read of the subject's account, for a resource in or below the given categories.
func (s *Subject) account(categories []string) condition.Subject {
	user, roles := s.User, s.rolesIn(categories)
	account := condition.Subject{
		ID: string(user.ID), Type: "user", Username: user.Username, Email: user.Email, EmailVerified: user.EmailVerified, Tenant: s.Tenant.Name,
		Department: user.Profile.Department, Position: user.Profile.Position, Roles: namesOf(roles), Level: int64(levelOf(roles)),
	}
	if s.Application {
		// An application's name must not pass for a user's.
		account.Type, account.Username = "application", ""
	}
	return account
}

// AttributesRead names the resource's attributes that the policies for a right
// read. With all set, they may read any.
func (s *Subject) AttributesRead(right models.Right) (names []string, all bool) {
	for _, p := range s.policies {
		if p.broken == nil && p.Target().Overlaps(right) {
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
