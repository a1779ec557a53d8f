package authz

import (
	"context"
	"slices"
	"strings"

	"authcenter/models"
	"authcenter/repository"
)

// The lists of who holds what. Each leaves out what no question would be allowed on.

// InForce is a grant with what denials and policies leave of it.
type InForce struct {
	Held
	Prospect
}

// PermissionsInForce lists, by name, the permissions on which some question of the subject's would be allowed.
func (s *Service) PermissionsInForce(ctx context.Context, subject *Subject) ([]InForce, error) {
	if !subject.active() {
		return nil, nil
	}
	places, err := s.placesOf(ctx, subject)
	if err != nil {
		return nil, err
	}
	var all []InForce
	for _, held := range subject.Permissions() {
		if prospect := subject.prospect(ctx, places, held.CategoryID, Request{Right: held.Right()}); prospect.Partly && subject.canMeet(held) {
			all = append(all, InForce{held, prospect})
		}
		if ctx.Err() != nil {
			return nil, models.Outage(ctx.Err())
		}
	}
	return all, nil
}

// canMeet is false for a scope that no resource is in: the team of someone who has no department.
func (s *Subject) canMeet(held Held) bool {
	return held.Scope != models.ScopeTeam || s.User.Profile.Department != ""
}

// RolesInForce is RoleNames, of which a user who is not active has none.
func (s *Subject) RolesInForce() []string {
	if !s.active() {
		return []string{}
	}
	return s.RoleNames()
}

// Ways lists the grants on which a request would be allowed for some resource, moment and sign-in.
func (s *Service) Ways(ctx context.Context, subject *Subject, request Request) (ways []InForce, err error) {
	if !subject.HoldsSomewhere(request.Right, request.For...) {
		return nil, nil
	}
	places, err := s.placesOf(ctx, subject)
	if err != nil {
		return nil, err
	}
	prospects := map[models.ID]Prospect{}
	for held := range subject.holding(request.Right) {
		prospect, known := prospects[held.CategoryID]
		if !known {
			prospect = subject.prospect(ctx, places, held.CategoryID, request)
			prospects[held.CategoryID] = prospect
		}
		if prospect.Whole && subject.canMeet(held) {
			ways = append(ways, InForce{held, prospect})
		}
	}
	return ways, nil
}

// Membership is one way in which a user has a role.
type Membership struct {
	*models.RoleGrant
	// Through lists the roles from the granted one to the one that was asked about.
	Through []*models.Role
}

func (s *Service) memberships(ctx context.Context, subject *Subject, role models.ID) (all []Membership, err error) {
	for grant, granted := range subject.granted {
		if i := slices.IndexFunc(granted.lineage, func(held *ancestor) bool { return held.ID == role }); i >= 0 {
			all = append(all, Membership{grant, granted.lineage[i].path()})
		}
	}
	if all == nil || !subject.active() {
		return nil, nil
	}
	places, err := s.placesOf(ctx, subject)
	return slices.DeleteFunc(all, func(m Membership) bool {
		return !slices.ContainsFunc(places, func(where place) bool { return where.within(m.CategoryID) })
	}), err
}

// Holder is a user, with every way in which they hold a right or else a role.
type Holder struct {
	User        *models.User
	Ways        []InForce
	Memberships []Membership
}

// Holders lists, in id order, the users who have Ways to a right. It reads every user.
func (s *Service) Holders(ctx context.Context, actor *Subject, right models.Right, query repository.ListQuery) (repository.Page[Holder], error) {
	return s.holders(ctx, actor, query, func(subject *Subject) (holder Holder, err error) {
		holder.Ways, err = s.Ways(ctx, subject, Request{Right: right})
		return holder, err
	})
}

// RoleHolders is Holders for the active users who have a role now, granted or inherited.
func (s *Service) RoleHolders(ctx context.Context, actor *Subject, role models.ID, query repository.ListQuery) (repository.Page[Holder], error) {
	if actor.catalog.role(role) == nil {
		return repository.Page[Holder]{}, repository.Missing("role")
	}
	return s.holders(ctx, actor, query, func(subject *Subject) (holder Holder, err error) {
		holder.Memberships, err = s.memberships(ctx, subject, role)
		return holder, err
	})
}

func (s *Service) holders(ctx context.Context, actor *Subject, query repository.ListQuery, holding func(*Subject) (Holder, error)) (repository.Page[Holder], error) {
	page, text := repository.Page[Holder]{Items: []*Holder{}}, models.Fold(query.Q)
	turn := s.budget.InSlices(actor.Tenant.ID)
	defer turn.End()
	err := repository.EachUser(ctx, s.store.Users, actor.Tenant.ID, func(user *models.User) error {
		if err := turn.Continue(ctx); err != nil {
			return err
		}
		if !strings.Contains(user.Search, text) {
			return nil
		}
		holder, err := holding(actor.As(user))
		if err != nil || len(holder.Ways)+len(holder.Memberships) == 0 {
			return err
		}
		if page.Total++; page.Total > query.Offset() && len(page.Items) < query.PageSize {
			page.Items = append(page.Items, &Holder{user, holder.Ways, holder.Memberships})
		}
		return nil
	})
	return page, err
}
