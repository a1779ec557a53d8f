package authz

import (
	"context"
	"slices"

	"authcenter/models"
)

// CategoryChange is a change to a category's restriction or place, or its deletion.
type CategoryChange struct {
	// Tree is the tenant's as it is, and has Before.
	Tree *models.CategoryTree
	// After has MergedInto if another category takes what this one holds, and is nil if it is deleted empty.
	Before, After *models.Category
}

// ApproveCategory is Approve for the knowledge base, which has checked the actor's right in each category and writes the change itself.
func (s *Service) ApproveCategory(ctx context.Context, actor *Subject, change CategoryChange) error {
	authority := s.authority(actor, treeAlone{tree: change.Tree})
	authority.require = nil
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

// weighMove checks what the new place gives the caller, and the policies that tell the two places apart.
func (c CategoryChange) weighMove(ctx context.Context, a *Authority, from, to []string) error {
	err := a.atEach(ctx, moments(a.caller), func(caller *Subject, _ bool) error {
		for held := range caller.holdings {
			arrives := held.inForce && slices.Contains(to, string(held.category)) && !slices.Contains(from, string(held.category))
			if arrives && !caller.holdsIn(from, held) {
				return lacksRight(held.right)
			}
		}
		return nil
	})
	if err != nil {
		return err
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

// holdsIn reports whether the subject has a right at least as widely in a category, given with its ancestors.
func (s *Subject) holdsIn(categories []string, wanted holding) bool {
	for held := range s.holding(wanted.right) {
		if (held.CategoryID == "" || slices.Contains(categories, string(held.CategoryID))) && covers(held.Scope, wanted.scope, wanted.right) {
			return true
		}
	}
	return false
}
