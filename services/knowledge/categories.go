package knowledge

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/repository"
	"authcenter/services/access/authz"
)

// Branch is a category with the descendants that the actor may see. Its counts are of what they may read.
type Branch struct {
	models.Category
	Branches []*Branch
	// TotalCount is DocumentCount with that of every descendant.
	TotalCount int64
}

// categoryBytes is about what a category takes in a reply.
const categoryBytes = 500

// holdTree finds room in the budget for a reply with the whole tree.
func (s *Service) holdTree(ctx context.Context, tenant models.ID) error {
	count, err := s.store.Categories.Count(ctx, tenant)
	if err != nil {
		return err
	}
	return s.budget.Hold(ctx, tenant, count*categoryBytes)
}

func (s *Service) accessForTree(ctx context.Context, actor *authz.Subject) (*access, error) {
	if err := s.holdTree(ctx, actor.Tenant.ID); err != nil {
		return nil, err
	}
	return s.currentAccess(ctx, actor)
}

// Categories returns the tree as the actor sees it.
func (s *Service) Categories(ctx context.Context, actor *authz.Subject) ([]*Branch, error) {
	a, err := s.accessForTree(ctx, actor)
	if err != nil {
		return nil, err
	}
	branches, err := a.branches(ctx, a.tree.Roots...)
	if err == nil && len(branches) == 0 {
		err = a.explainNothing(ctx, models.ReadDocuments)
	}
	return branches, err
}

// Category returns one category with its subtree.
func (s *Service) Category(ctx context.Context, actor *authz.Subject, id models.ID) (*Branch, error) {
	a, err := s.accessForTree(ctx, actor)
	if err != nil {
		return nil, err
	}
	if a.tree.Get(id) != nil {
		if branches, err := a.branches(ctx, id); err != nil {
			return nil, err
		} else if len(branches) == 1 && branches[0].ID == id {
			return branches[0], nil
		}
	}
	return nil, repository.Missing("category")
}

// branches builds subtrees. What the actor may see below a category that they may not takes that one's place.
func (a *access) branches(ctx context.Context, roots ...models.ID) ([]*Branch, error) {
	readable, err := a.readable(ctx)
	if err != nil {
		return nil, err
	}
	counts, err := a.documentCounts(ctx, readable)
	if err != nil {
		return nil, err
	}
	shown := a.shownCategories(ctx, readable)
	var grow func(ids []models.ID) []*Branch
	grow = func(ids []models.ID) (branches []*Branch) {
		for _, id := range ids {
			category := a.tree.Get(id)
			below := grow(category.Children)
			if !shown(category) {
				branches = append(branches, below...)
				continue
			}
			branch := &Branch{Category: *category, Branches: below, TotalCount: counts[id]}
			branch.DocumentCount = counts[id]
			for _, child := range below {
				branch.TotalCount += child.TotalCount
			}
			branches = append(branches, branch)
		}
		return branches
	}
	return grow(roots), nil
}

// shownCategories tells the categories in which the actor could read something, or that they manage.
func (a *access) shownCategories(ctx context.Context, readable repository.Visibility) func(*models.Category) bool {
	var members []func(models.ID) bool
	for _, selection := range readable {
		members = append(members, selection.Categories.Lookup())
	}
	return func(category *models.Category) bool {
		return slices.ContainsFunc(members, func(has func(models.ID) bool) bool { return has(category.ID) }) ||
			a.admitted(category) && a.allows(ctx, models.ManageCategories, facts{category: category}, models.ReadCategories)
	}
}

// documentCounts has the stored counts where they are true for the actor, and otherwise asks the store.
func (a *access) documentCounts(ctx context.Context, readable repository.Visibility) (map[models.ID]int64, error) {
	counts := make(map[models.ID]int64, len(a.tree.Ordered))
	if byCategoryAlone(readable) {
		has := readable[0].Categories.Lookup()
		for _, category := range a.tree.Ordered {
			if has(category.ID) {
				counts[category.ID] = category.DocumentCount
			}
		}
		return counts, nil
	}
	groups, err := a.store.Documents.Buckets(ctx, a.tenant, readable, repository.Grouping{Category: true})
	for _, group := range groups {
		if holder := a.tree.Holder(group.Category); holder != nil {
			counts[holder.ID] += group.Count
		}
	}
	return counts, err
}

// category finds a category that the actor is admitted to. If field is set, the
// id came in that field of the request, and may be empty for no category.
func (a *access) category(ctx context.Context, id models.ID, field string) (*models.Category, error) {
	if err := a.learn(ctx, id); err != nil {
		return nil, err
	}
	category := a.tree.Get(id)
	switch {
	case category != nil && a.admitted(category), id == "" && field != "":
		return category, nil
	case field != "":
		return nil, models.NotFound.Field(field, "names no category")
	}
	return nil, repository.Missing("category")
}
