package authz

import (
	"context"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/repository"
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

// Explain is Decide for a person who asks why. It also tells a right that nobody
// could hold from one that this subject lacks, which takes a search.
func (s *Service) Explain(ctx context.Context, subject *Subject, request Request) Decision {
	decision := s.Decide(ctx, subject, request)
	if decision.Cause == NoGrant && !subject.catalog.defines(request.Right) {
		return refusal(NoSuchPermission, "no permission covers %s", request.Right)
	}
	return decision
}

// Holder is a user and every way in which they hold a right.
type Holder struct {
	User *models.User
	Ways []Held
}

const holderBatch = 1000

// Holders lists the active users whose grants give a right on some resource, in id
// order. Policies are not applied, as they depend on the request. It reads every user.
func (s *Service) Holders(ctx context.Context, actor *Subject, right models.Right, query repository.ListQuery) (repository.Page[Holder], error) {
	page, text := repository.Page[Holder]{Items: []*Holder{}}, models.Fold(query.Q)
	for after := models.ID(""); ; {
		users, err := s.store.Users.After(ctx, actor.Tenant.ID, after, holderBatch)
		if err != nil {
			return page, err
		}
		for _, user := range users {
			after = user.ID
			subject := actor.As(user)
			if !subject.HoldsSomewhere(right) || !strings.Contains(user.Search, text) {
				continue
			}
			if page.Total++; page.Total > query.Offset() && len(page.Items) < query.PageSize {
				page.Items = append(page.Items, &Holder{User: user, Ways: slices.Collect(subject.holding(right))})
			}
		}
		if len(users) < holderBatch {
			return page, nil
		}
	}
}

// JustSignedIn is the subject as if they had signed in this moment by the given methods.
func (s *Subject) JustSignedIn(amr []string) *Subject {
	fresh := *s
	fresh.SignIn = &models.Session{AMR: amr, AuthTime: s.now}
	return &fresh
}
