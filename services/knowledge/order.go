package knowledge

import (
	"context"
	"fmt"
	"slices"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
)

// lastPlace is the sort order that follows all children of a parent.
func (a *access) lastPlace(parentID models.ID) int {
	siblings := a.tree.ChildrenOf(parentID)
	if len(siblings) == 0 {
		return 1
	}
	return a.tree.Get(siblings[len(siblings)-1]).SortOrder + 1
}

// ReorderCategories numbers the children of a parent: the given ones first, and then the rest as they were.
func (s *Service) ReorderCategories(ctx context.Context, actor *authz.Subject, parentID models.ID, order []models.ID) error {
	return s.arrange(ctx, actor, func(ctx context.Context, a *access) error {
		if _, err := a.managed(ctx, models.UpdateCategories, parentID, "parent_id"); err != nil {
			return err
		}
		for _, id := range order {
			if child := a.tree.Get(id); child == nil || child.ParentID != parentID || !a.admitted(child) {
				return models.InvalidParams.Field("ids", "%s is not a child of that parent", id)
			}
		}
		return a.number(ctx, parentID, order)
	})
}

// ShiftCategory swaps a category with the next sibling above or below it that the actor is admitted to, and returns its parent.
func (s *Service) ShiftCategory(ctx context.Context, actor *authz.Subject, id models.ID, up bool) (parentID models.ID, err error) {
	err = s.arrange(ctx, actor, func(ctx context.Context, a *access) error {
		category, err := a.managed(ctx, models.UpdateCategories, id, "")
		if err != nil {
			return err
		}
		parentID = category.ParentID
		if _, err := a.managed(ctx, models.UpdateCategories, parentID, "parent_id"); err != nil {
			return err
		}
		order, step := slices.Clone(a.tree.ChildrenOf(parentID)), 1
		if up {
			step = -1
		}
		from := slices.Index(order, id)
		for to := from + step; from >= 0 && to >= 0 && to < len(order); to += step {
			if a.admitted(a.tree.Get(order[to])) {
				order[from], order[to] = order[to], order[from]
				return a.number(ctx, parentID, order)
			}
		}
		return nil
	})
	return parentID, err
}

func (a *access) number(ctx context.Context, parentID models.ID, order []models.ID) error {
	// A job with no category renews the places alone.
	err := a.sync.After(ctx, datasync.Category, a.tenant, "", func() error {
		for i, id := range distinct(slices.Concat(order, a.tree.ChildrenOf(parentID))) {
			if a.tree.Get(id).SortOrder == i+1 {
				continue
			}
			if err := a.writeCategory(ctx, id, func(stored *models.Category) { stored.SortOrder = i + 1 }); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	var parentName string
	if parent := a.tree.Get(parentID); parent != nil {
		parentName = parent.Name
	}
	return a.record(ctx, audit.CategoryReorder, models.Meta{ID: parentID, TenantID: a.tenant}, parentName, map[string]string{"ids": models.Clip(fmt.Sprint(order), 2000)})
}
