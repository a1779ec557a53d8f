package authz

import (
	"context"

	"authcenter/internal/condition"
	"authcenter/models"
)

// Inspect returns a user as a subject, for themselves or for a holder of user:READ.
func (s *Service) Inspect(ctx context.Context, actor *Subject, user models.ID) (*Subject, error) {
	if user == actor.User.ID {
		return actor, nil
	}
	if err := s.Require(ctx, actor, Request{Right: models.ReadUsers}); err != nil {
		return nil, err
	}
	return s.Subject(ctx, actor.Tenant.ID, user)
}

// Explain is Decide for a person who asks why, which takes a search. It tells a right that nobody could hold
// from one that this subject lacks, and names the missing facts that a policy does without.
func (s *Service) Explain(ctx context.Context, subject *Subject, request Request) Decision {
	decision := s.Decide(ctx, subject, request)
	switch {
	case decision.Cause == NoGrant && !subject.catalog.defines(request.Right):
		return refusal(NoSuchPermission, "no permission covers %s", request.Right)
	case decision.Allowed:
		decision.Missing = s.unasked(ctx, subject, request, func(*models.Policy) bool { return true })
	case decision.Policy != nil && decision.Missing == nil:
		// Any allow policy could have let it pass.
		decision.Missing = s.unasked(ctx, subject, request, func(p *models.Policy) bool {
			return p == decision.Policy || decision.Cause == NoAllowPolicy && p.Effect == models.Allow
		})
		if decision.Missing != nil {
			decision.Reason += " (" + dependsOn(decision.Missing) + ")"
		}
	}
	return decision
}

// unasked names the attributes that a request does not give, and that could turn some of its policies.
func (s *Service) unasked(ctx context.Context, subject *Subject, request Request, wanted func(*models.Policy) bool) (missing []string) {
	request, categories, _ := s.locate(ctx, subject, request)
	account, action := subject.accountIn(ctx, place{lineage: categories}, request), request.Action
	if request.Wildcard() {
		action = ""
	}
	for _, p := range subject.policies {
		if request.bearsOn(p.Target()) && wanted(p.Policy) && p.outlook(account, action) == condition.Depends {
			missing = appendNew(missing, request.lacks(p.condition.Attributes)...)
		}
	}
	return missing
}

// JustSignedIn is the subject as if they had signed in this moment by the given methods.
func (s *Subject) JustSignedIn(amr []string) *Subject {
	fresh := *s
	fresh.SignIn = &models.Session{AMR: amr, AuthTime: s.now}
	return &fresh
}
