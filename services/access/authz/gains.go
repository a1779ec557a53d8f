package authz

import (
	"context"
	"slices"
	"time"

	"authcenter/models"
)

// The rule against escalation: whatever a change lets anyone do, now or later, that they
// could not do before, its caller can do at that time. An Admin can hand out anything.

// forever is later than any grant can expire.
var forever = time.Date(9999, time.December, 31, 23, 59, 59, 999_999_999, time.UTC)

// gain is one person before and after a change. Both are weighed as if active.
type gain struct {
	before, after *Subject
	// takeover means that the caller could act as the person, and so reach what is that person's own.
	takeover bool
}

// weigh checks a gain at every moment at which it, or what the caller holds, changes.
func (a *Authority) weigh(ctx context.Context, g gain) error {
	return a.weighAt(ctx, g, moments(a.caller, g.before, g.after))
}

func (a *Authority) weighAt(ctx context.Context, g gain, times []time.Time) error {
	return a.atEach(ctx, times, func(caller *Subject, wasAdmin bool) error {
		m := moment{caller: caller, gain: gain{g.before.later(caller.at), g.after.later(caller.at), g.takeover}}
		// An Admin whose grant expires may equip others for good, but leave no way back to that power.
		m.onlyPower = wasAdmin && (g.after.User.ID != caller.User.ID || g.after.Application)
		joined, err := m.weighRoles()
		if err == nil {
			err = m.weighRights(ctx, a)
		}
		if err == nil && !m.onlyPower {
			err = m.weighAdmission(ctx, a, joined)
		}
		return err
	})
}

// atEach runs check with the caller as they will be at each of the times at which they are no Admin.
func (a *Authority) atEach(ctx context.Context, times []time.Time, check func(caller *Subject, wasAdmin bool) error) error {
	if a.unbounded {
		return nil
	}
	for _, at := range times {
		if err := ctx.Err(); err != nil {
			return models.Outage(err)
		}
		if caller := a.caller.At(at); !caller.IsAdmin() {
			if err := check(caller, a.caller.IsAdmin()); err != nil {
				return from(at, a.caller, err)
			}
		}
	}
	return nil
}

// moments are now, and each later time at which a grant or denial of one of the subjects ends.
func moments(subjects ...*Subject) []time.Time {
	now := subjects[0].now
	times := []time.Time{now}
	for _, subject := range subjects {
		for end := range subject.User.Expiries {
			if end.After(now) {
				times = append(times, end)
			}
		}
	}
	slices.SortFunc(times, time.Time.Compare)
	return slices.CompactFunc(times, time.Time.Equal)
}

func expiresAt(subject *Subject, at time.Time) bool {
	return slices.ContainsFunc(slices.Collect(subject.User.Expiries), at.Equal)
}

// later is the subject at another time, when denials too may have expired.
func (s *Subject) later(at time.Time) *Subject {
	then := *s
	then.now, then.at = at, at
	return &then
}

// moment is a gain and its caller at one time.
type moment struct {
	gain
	caller *Subject
	// onlyPower confines the check to Admin and the rights that administer.
	onlyPower bool
}

// source is the grant through which something is held. An inactive role is weighed
// twice: when it is granted, and again when it comes into force.
type source struct {
	role, category models.ID
	inForce        bool
}

type membership struct {
	source
	role  models.ID
	level int
}

type holding struct {
	source
	right models.Right
	scope models.Scope
}

func (s *Subject) sources(yield func(source, *flatRole) bool) {
	for grant, role := range s.granted {
		if !yield(source{grant.RoleID, grant.CategoryID, true}, role) ||
			!yield(source{grant.RoleID, grant.CategoryID, false}, s.catalog.role(grant.RoleID).potential()) {
			return
		}
	}
}

func (s *Subject) memberships(yield func(membership, *models.Role) bool) {
	for through, role := range s.sources {
		for _, each := range role.lineage {
			if !yield(membership{through, each.ID, each.Level}, each.Role) {
				return
			}
		}
	}
}

func (s *Subject) holdings(yield func(holding) bool) {
	outside := source{inForce: true}
	for _, right := range s.implied {
		if !yield(holding{outside, right, ""}) {
			return
		}
	}
	for permission := range s.direct(models.Allow) {
		if !yield(holding{outside, permission.Right(), ""}) {
			return
		}
	}
	for through, role := range s.sources {
		for held := range role.entries {
			if !yield(holding{through, held.permission.Right(), held.scope}) {
				return
			}
		}
	}
}

// weighRoles checks the level of each role that the person joins, and gives those that come into force.
func (m moment) weighRoles() (joined []*models.Role, err error) {
	had := map[membership]bool{}
	for each := range m.before.memberships {
		had[each] = true
	}
	level := m.caller.Level()
	for each, role := range m.after.memberships {
		switch {
		case had[each]:
		case role.IsAdmin() || role.Level > level && !m.onlyPower:
			return nil, roleAbove(m.after.catalog.role(each.source.role).Role)
		case each.inForce:
			joined = append(joined, role)
		}
	}
	return joined, nil
}

func (m moment) weighRights(ctx context.Context, a *Authority) error {
	for denied := range m.before.direct(models.Deny) {
		lifted := m.after.denial(denied.Right(), models.Right.Covers) == nil
		if lifted && m.counts(denied.Right()) {
			if err := m.weighRight(ctx, a, holding{right: denied.Right()}, true); err != nil {
				return err
			}
		}
	}
	had := map[holding]bool{}
	for held := range m.before.holdings {
		had[held] = true
	}
	department := m.after.User.Profile.Department
	moved := department != "" && department != m.before.User.Profile.Department
	freed, err := m.freesEditing(ctx, a)
	if err != nil {
		return err
	}
	weighed := map[holding]bool{}
	for held := range m.after.holdings {
		isNew := !had[held] || held.inForce && (held.scope == models.ScopeTeam && moved || freed && bearsOnEditing(held.right))
		// The grant plays no further part.
		key := holding{source{category: held.category, inForce: isNew}, held.right, held.scope}
		if weighed[key] || !m.counts(held.right) || !isNew && !held.inForce {
			continue
		}
		weighed[key] = true
		if err := m.weighRight(ctx, a, held, isNew); err != nil {
			return err
		}
	}
	return nil
}

func (m moment) counts(right models.Right) bool { return !m.onlyPower || administers(right) }

func administers(right models.Right) bool {
	return slices.ContainsFunc(models.AdminRights(), right.Overlaps)
}

func (m moment) weighRight(ctx context.Context, a *Authority, held holding, isNew bool) error {
	if isNew {
		if err := m.weighScope(ctx, held.right, held.scope); err != nil {
			return err
		}
		if err := m.weighEditing(ctx, a, held); err != nil {
			return err
		}
	}
	return m.weighPolicies(ctx, a, held, isNew)
}

// weighPolicies checks that policies let the caller as far as the person: with all of a right
// that is new to the person, and with those parts of another that they now let further.
func (m moment) weighPolicies(ctx context.Context, a *Authority, held holding, isNew bool) error {
	policies := m.caller.policies
	if !policies.personal(held.right) {
		return nil
	}
	places, err := a.places(ctx, m.caller, m.before, m.after)
	if err != nil {
		return err
	}
	for _, place := range places {
		if held.category != "" && !slices.Contains(place, string(held.category)) {
			continue
		}
		caller, before, after := m.caller.account(place), m.before.account(place), m.after.account(place)
		for part := range policies.parts(Request{Right: held.right}) {
			if !isNew && policies.favours(part, after, before, true) == nil {
				continue
			}
			if p := policies.favours(part, after, caller, !m.takeover); p != nil {
				return policyInTheWay(p, part)
			}
			if isNew {
				continue
			}
			if err := m.weighRight(ctx, a, holding{held.source, part, held.scope}, true); err != nil {
				return err
			}
		}
	}
	return nil
}

// weighScope checks that the caller holds a right on the resources that a scope means for the person.
func (m moment) weighScope(ctx context.Context, right models.Right, scope models.Scope) error {
	if err := m.caller.holds(ctx, right, scope); err != nil || !scope.Conditional() {
		return err
	}
	department := m.after.User.Profile.Department
	switch {
	case m.caller.grantedEverywhere(right, scope, false):
	case scope == models.ScopeTeam && department != "" && department != m.caller.User.Profile.Department:
		return onlyTeam(right)
	case scope == models.ScopeOwn && m.takeover:
		return onlyOwn(right)
	}
	return nil
}

// holds asks for a whole right within a scope, in every category.
func (s *Subject) holds(ctx context.Context, right models.Right, scope models.Scope) error {
	if !s.grantedEverywhere(right, scope, true) {
		return lacksRight(right)
	}
	return s.unhindered(ctx, right)
}

// unhindered asks that no part of a right be denied, and that no policy stop it whatever the resource.
func (s *Subject) unhindered(ctx context.Context, right models.Right) error {
	if s.denial(right, models.Right.Overlaps) != nil {
		return lacksRight(right)
	}
	switch decision := s.policies.narrow(ctx, s, Request{Right: right}, nil, Decision{Allowed: true}, false); {
	case decision.Allowed:
		return nil
	case decision.Policy != nil:
		return policyInTheWay(decision.Policy, right)
	}
	return lacksRight(right)
}

// grantedEverywhere looks for a grant, in every category, that is wider than a scope, or else has that scope if orSame is set.
func (s *Subject) grantedEverywhere(right models.Right, scope models.Scope, orSame bool) bool {
	for held := range s.holding(right) {
		if held.CategoryID == "" && covers(held.Scope, scope, right) && (orSame || !held.Scope.Conditional()) {
			return true
		}
	}
	return scope == "" && slices.Contains(s.implied, right)
}

// covers reports whether holding a right with one scope includes holding it with another.
func covers(held, wanted models.Scope, right models.Right) bool {
	// Without a scope, an Author edits only their own documents; writing team or all gives more.
	widens := right.Overlaps(models.UpdateDocuments) && wanted.Rank() > models.ScopeOwn.Rank()
	return held == wanted || held == models.ScopeAll || held == "" && !widens
}
