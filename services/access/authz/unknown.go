package authz

import (
	"context"
	"errors"
	"slices"

	"authcenter/internal/condition"
	"authcenter/models"
	"authcenter/repository"
)

// UnknownName is a name in a policy that stands for nothing in its tenant. It is most often a slip of the pen.
type UnknownName struct {
	// Kind is resource, action, role, username or category.
	Kind, Name string
}

// UnknownNames lists those of a policy. They do not keep it from being saved: what it names may be yet to come.
func (s *Service) UnknownNames(ctx context.Context, actor *Subject, stored *models.Policy) ([]UnknownName, error) {
	rules, err := s.catalogs.Get(ctx, actor.Tenant.ID)
	if err != nil {
		return nil, err
	}
	unknown := rules.unknownRight(stored.Target())
	p := compile(stored)
	if p.broken != nil {
		return unknown, nil
	}
	roles := p.condition.Named(condition.Roles)
	for role := range rules.allRoles {
		roles = slices.DeleteFunc(roles, func(name string) bool { return name == stored.NameFor(role.Role) })
	}
	for _, name := range roles {
		unknown = append(unknown, UnknownName{"role", name})
	}
	for _, id := range slices.Concat(p.condition.Named(condition.CategoryID), p.condition.Named(condition.CategoryIDs)) {
		if _, _, err := s.Locate(ctx, actor, models.ID(id)); id != "" && errors.Is(err, models.NotFound) {
			unknown = append(unknown, UnknownName{"category", id})
		}
	}
	usernames, err := s.unknownUsernames(ctx, actor, p.condition.Named(condition.Username))
	return append(unknown, usernames...), err
}

// unknownRight passes over permissions on every resource, which would make any spelling known.
func (c *catalog) unknownRight(target models.Right) (unknown []UnknownName) {
	resource, action, anywhere := target.Resource == models.Any, false, false
	for _, permission := range c.permissions {
		right := permission.Right()
		if right.Resource != models.Any {
			resource = resource || right.Resource == target.Resource
			action = action || right.Overlaps(target) && (target.Resource != models.Any || !right.Wildcard())
		}
		anywhere = anywhere || right.Action == target.Action
	}
	if !resource {
		unknown = append(unknown, UnknownName{"resource", target.Resource})
	}
	if every := target.Action == models.Any || target.Action == models.Manage; !every && !action && (resource || !anywhere) {
		unknown = append(unknown, UnknownName{"action", target.Action})
	}
	return unknown
}

// unknownUsernames tells nothing to someone who may not read users.
func (s *Service) unknownUsernames(ctx context.Context, actor *Subject, names []string) (unknown []UnknownName, err error) {
	if names = slices.DeleteFunc(names, func(name string) bool { return name == "" }); len(names) == 0 ||
		!s.Decide(ctx, actor, Request{Right: models.ReadUsers}).Allowed {
		return nil, nil
	}
	keys := make([]string, len(names))
	for i, name := range names {
		keys[i] = models.Fold(name)
	}
	users, err := s.store.Users.FindAll(ctx, actor.Tenant.ID, repository.ByUsername, keys)
	for _, name := range names {
		if !slices.ContainsFunc(users, func(user *models.User) bool { return user.Username == name }) {
			unknown = append(unknown, UnknownName{"username", name})
		}
	}
	return unknown, err
}
