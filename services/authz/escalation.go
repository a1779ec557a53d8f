package authz

import (
	"context"
	"fmt"
	"slices"
	"time"

	"authcenter/models"
)

// The rules against escalation: nobody but an Admin hands out what they do not
// hold, or changes a user or role above their own level.

func (a *Authority) unless(ctx context.Context, ok bool, format string, args ...any) error {
	if ok || a.IsAdmin() {
		return nil
	}
	return a.service.Refuse(ctx, a.Subject, fmt.Sprintf(format, args...))
}

// MaySetLevel guards the level of a new or changed role.
func (a *Authority) MaySetLevel(ctx context.Context, level int) error {
	return a.unless(ctx, level <= a.Level(), "level %d is above your own", level)
}

// MayChangeRole guards any change to a role, or to who holds it. A role ranks as high as its highest ancestor.
func (a *Authority) MayChangeRole(ctx context.Context, role *models.Role) error {
	level := a.Level()
	above := slices.ContainsFunc(a.catalog.roles[role.ID].potential().lineage, func(each *ancestor) bool { return each.IsAdmin() || each.Level > level })
	return a.unless(ctx, !above, "role %s is above your own level", role.Name)
}

// MayGrantRight guards putting a right within anyone's reach.
func (a *Authority) MayGrantRight(ctx context.Context, right models.Right) error {
	return a.MayGrantScoped(ctx, right, "")
}

// MayGrantScoped is MayGrantRight within a scope.
func (a *Authority) MayGrantScoped(ctx context.Context, right models.Right, scope models.Scope) error {
	return a.unless(ctx, a.holds(ctx, right, scope), "you do not hold %s yourself", right)
}

// holds asks for the whole right, in every category, with no denial of any part
// of it, and no policy that stops this actor whatever the resource.
func (a *Authority) holds(ctx context.Context, right models.Right, scope models.Scope) bool {
	if a.denial(right, models.Right.Overlaps) != nil ||
		!a.policies.narrow(ctx, a.Subject, Request{Right: right}, nil, Decision{Allowed: true}, false).Allowed {
		return false
	}
	// Without a scope, an Author edits only their own documents; writing team or all gives more.
	widens := right.Overlaps(models.Right{Resource: "knowledge", Action: "UPDATE"}) && scope.Rank() > models.ScopeOwn.Rank()
	for held := range a.holding(right) {
		unconditional := held.Scope == models.ScopeAll || held.Scope == "" && !widens
		if held.CategoryID == "" && (unconditional || held.Scope == scope) {
			return true
		}
	}
	return scope == "" && slices.Contains(a.implied, right)
}

// MayGrantRole guards putting all of a role's rights, inherited ones too, within anyone's reach.
func (a *Authority) MayGrantRole(ctx context.Context, role *models.Role) error {
	if a.IsAdmin() {
		return nil
	}
	if err := a.MayChangeRole(ctx, role); err != nil {
		return err
	}
	for _, held := range a.catalog.roles[role.ID].potential().entries {
		if err := a.MayGrantScoped(ctx, held.permission.Right(), held.scope); err != nil {
			return err
		}
	}
	return nil
}

// MayChangeUser guards any change to a user.
func (a *Authority) MayChangeUser(ctx context.Context, user *models.User) error {
	target := a.As(user)
	return a.unless(ctx, !target.IsAdmin() && target.Level() <= a.Level(), "the user is above your own level")
}

// MayActAs guards what lets the actor sign in as a user, such as setting their
// password: that is as good as granting oneself all that the user holds.
func (a *Authority) MayActAs(ctx context.Context, user *models.User) error {
	target := a.As(user)
	for grant := range target.granted {
		if err := a.MayGrantRole(ctx, a.catalog.roles[grant.RoleID].Role); err != nil {
			return err
		}
	}
	for permission := range target.direct(models.Allow) {
		if err := a.MayGrantRight(ctx, permission.Right()); err != nil {
			return err
		}
	}
	return nil
}

// MayChangePolicy guards adding, changing or removing a policy, since each can
// lift a restriction. The actor must hold its target outright: past every policy
// on it, with nothing known of the resource.
func (a *Authority) MayChangePolicy(ctx context.Context, target models.Right) error {
	for _, p := range a.policies {
		if !p.Target().Overlaps(target) {
			continue
		}
		passes := a.policies.narrow(ctx, a.Subject, Request{Right: p.Target()}, nil, Decision{Allowed: true}, true).Allowed
		if err := a.unless(ctx, passes, "policy %s restricts %s for you too", p.Name, p.Target()); err != nil {
			return err
		}
	}
	return a.MayGrantRight(ctx, target)
}

// Until is the authority that the actor will still have just before a time; nil
// means for ever. What one grants oneself must not outlast it.
func (a *Authority) Until(end *time.Time) *Authority {
	at := time.Date(9999, time.December, 31, 23, 59, 59, 999_999_999, time.UTC)
	if end != nil {
		at = end.Add(-time.Millisecond)
	}
	return &Authority{Subject: a.At(at), service: a.service}
}
