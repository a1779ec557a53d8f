package authz

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/repository"
)

// CategoryChange is a change to a category's restriction or place, or its deletion.
type CategoryChange struct {
	// Tree is the tenant's as it is, and has Before.
	Tree *models.CategoryTree
	// After has MergedInto if another category takes what this one holds, and is nil if it is deleted empty.
	Before, After *models.Category

	eachUser func(visit func(*models.User) error) error
}

// ApproveCategory is Approve for the knowledge base, which has checked the actor's right in each category and writes the change itself.
func (s *Service) ApproveCategory(ctx context.Context, actor *Subject, change CategoryChange) error {
	authority := s.authority(actor, treeAlone{tree: change.Tree})
	authority.require = nil
	change.eachUser = func(visit func(*models.User) error) error {
		return repository.EachUser(ctx, s.store.Users, actor.Tenant.ID, visit)
	}
	return authority.Approve(ctx, change)
}

// treeAlone is all the surroundings that a CategoryChange reads.
type treeAlone struct {
	Surroundings
	tree *models.CategoryTree
}

func (t treeAlone) Gates(context.Context) (*Gates, error) { return &Gates{tree: t.tree}, nil }

func (CategoryChange) needs() models.Right { return models.ManageCategories }

func (c CategoryChange) approve(ctx context.Context, a *Authority) error {
	if c.After == nil || c.After.MergedInto != "" {
		err := a.policiesThatMention(c.Before.ID).refusal("category_needed", "Category "+c.Before.Path+" cannot be deleted", c.Before.Path)
		if err != nil || c.After == nil {
			return err
		}
	}
	moved := c.After.ParentID != c.Before.ParentID || c.After.MergedInto != ""
	widened := len(c.Before.RoleIDs) > 0 && (len(c.After.RoleIDs) == 0 ||
		slices.ContainsFunc(c.After.RoleIDs, func(role models.ID) bool { return !slices.Contains(c.Before.RoleIDs, role) }))
	if a.unbounded || !moved && !widened {
		return nil
	}
	after := c.treeAfter()
	err := a.atEach(ctx, moments(a.caller), func(caller *Subject, wasAdmin bool) error {
		for _, category := range c.Tree.Subtree(c.Before) {
			if !caller.AdmittedTo(c.Tree, category) && (!wasAdmin || caller.AdmittedTo(after, after.Holder(category.ID))) {
				return notAdmittedTo(category)
			}
		}
		return nil
	})
	if err != nil || !moved {
		return err
	}
	return c.weighMove(ctx, a, c.Before.LineageText(), after.Holder(c.Before.ID).LineageText())
}

func (c CategoryChange) treeAfter() *models.CategoryTree {
	categories := make([]*models.Category, len(c.Tree.Ordered))
	for i, category := range c.Tree.Ordered {
		switch categories[i] = category; {
		case category.ID == c.Before.ID:
			categories[i] = c.After
		case category.ParentID == c.Before.ID && c.After.MergedInto != "":
			categories[i] = new(*category)
			categories[i].ParentID = c.After.MergedInto
		}
	}
	return models.NewCategoryTree(categories)
}

// weighMove checks what the new place gives to those who have a role there, and the policies that tell the two places apart.
func (c CategoryChange) weighMove(ctx context.Context, a *Authority, from, to []string) error {
	gained := slices.DeleteFunc(slices.Clone(to), func(id string) bool { return slices.Contains(from, id) })
	if len(gained) > 0 {
		if err := a.weighArrival(ctx, a.caller, from, gained); err != nil {
			return moveGrants(err)
		}
		if err := c.eachUser(func(user *models.User) error { return a.weighArrival(ctx, a.caller.As(user), from, gained) }); err != nil {
			return moveGrants(err)
		}
	}
	differing := slices.DeleteFunc(slices.Concat(from, to), func(id string) bool { return slices.Contains(from, id) && slices.Contains(to, id) })
	return a.atEach(ctx, moments(a.caller)[:1], func(caller *Subject, _ bool) error {
		for i := range caller.policies {
			p := &caller.policies[i]
			if p.broken == nil && slices.ContainsFunc(differing, p.condition.Mentions) && caller.boundBy(p, p.Target(), from) {
				return policyInTheWay(p.Policy, p.Target())
			}
		}
		return nil
	})
}

func moveGrants(err error) error {
	return because("move_grants", "someone who has a role in the new parent would gain it in this category", err)
}

// weighArrival checks the rights that a person's roles in a category's new ancestors give them in it.
func (a *Authority) weighArrival(ctx context.Context, person *Subject, from, gained []string) error {
	arrives := func(category models.ID) bool { return slices.Contains(gained, string(category)) }
	if !slices.ContainsFunc(person.User.Roles, func(grant models.RoleGrant) bool { return arrives(grant.CategoryID) }) {
		return nil
	}
	return a.atEach(ctx, moments(a.caller, person), func(caller *Subject, wasAdmin bool) error {
		if wasAdmin && person.User.ID != caller.User.ID {
			return nil
		}
		then := person.later(caller.at)
		for held := range then.holdings {
			// The rights that administer count in no category.
			if !held.inForce || !arrives(held.category) || slices.Contains(models.AdminRights(), held.right) || then.holdsIn(from, held) {
				continue
			}
			if !caller.holdsIn(from, held) {
				return lacksRight(held.right)
			}
			if held.scope == models.ScopeTeam && person.User.Profile.Department != caller.User.Profile.Department &&
				!caller.holdsIn(from, holding{right: held.right, scope: models.ScopeAll}) {
				return onlyTeam(held.right)
			}
			if err := caller.unhinderedInUse(ctx, held.right); err != nil {
				return err
			}
		}
		return nil
	})
}

// unhinderedInUse is unhindered for a right with the editing that it gives.
func (s *Subject) unhinderedInUse(ctx context.Context, right models.Right) error {
	if err := s.unhindered(ctx, right); err != nil || !bearsOnEditing(right) {
		return err
	}
	return s.unhindered(ctx, models.UpdateDocuments)
}

// holdsIn reports whether the subject has a right at least as widely in a category, given with its ancestors.
func (s *Subject) holdsIn(categories []string, wanted holding) bool {
	for held := range s.holding(wanted.right) {
		if (held.CategoryID == "" || slices.Contains(categories, string(held.CategoryID))) && covers(held.Scope, wanted.scope, wanted.right) {
			return true
		}
	}
	return false
}
