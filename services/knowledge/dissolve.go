package knowledge

import (
	"context"
	"slices"

	"authcenter/models"
	"authcenter/services/access/authz"
	"authcenter/services/platform/audit"
	"authcenter/services/platform/datasync"
	"authcenter/services/platform/invalidation"
)

// NotEmpty is the refusal to delete a category that holds something.
type NotEmpty struct {
	error
	Children, Documents int64
}

func (e NotEmpty) Unwrap() error { return e.error }

// DeleteCategory removes an empty category or, if moveTo is set, first gives all that it holds to that one.
func (s *Service) DeleteCategory(ctx context.Context, actor *authz.Subject, id, moveTo models.ID) error {
	return s.arrange(ctx, actor, func(ctx context.Context, a *access) error {
		category, err := a.managed(ctx, models.DeleteCategories, id, "")
		if err != nil {
			return err
		}
		details := map[string]string{"path": category.Path}
		if moveTo == "" {
			err = a.deleteEmpty(ctx, category)
		} else {
			details["move_to"], err = string(moveTo), a.dissolve(ctx, category, moveTo)
		}
		if err != nil {
			return err
		}
		return s.record(ctx, audit.CategoryDelete, category.Meta, category.Name, details)
	})
}

func (a *access) deleteEmpty(ctx context.Context, category *models.Category) error {
	documents, err := a.store.Documents.CountFiled(ctx, a.tenant, a.tree.Filed(category))
	if err != nil {
		return err
	}
	if children := int64(len(category.Children)); children+documents > 0 {
		return NotEmpty{Children: children, Documents: documents, error: models.Conflict.New(
			"The category is not empty (subcategories: %d, documents: %d). Empty it, or give move_to.", children, documents)}
	}
	if err := a.approve(ctx, category, nil); err != nil {
		return err
	}
	return a.sync.After(ctx, datasync.Category, a.tenant, category.ID, func() error {
		return invalidation.Delete(ctx, a.changes, models.CategoryChanged, a.store.Categories, a.tenant, category.ID)
	})
}

// dissolve moves the children one by one, so a crash leaves a sound tree. The
// documents belong to the target from the last write on; the sync job refiles them.
func (a *access) dissolve(ctx context.Context, category *models.Category, targetID models.ID) error {
	target, err := a.managed(ctx, models.UpdateCategories, targetID, "move_to")
	if err != nil {
		return err
	}
	if slices.Contains(target.Lineage(), category.ID) {
		return models.Conflict.Field("move_to", "is the category itself or one of its descendants")
	}
	merged := *category
	merged.MergedInto = targetID
	if err := a.approve(ctx, category, &merged); err != nil {
		return err
	}
	for _, id := range category.Children {
		child := a.tree.Get(id)
		if slices.ContainsFunc(target.Children, func(other models.ID) bool { return a.tree.Get(other).NameKey == child.NameKey }) {
			return models.Conflict.Field("move_to", "already has a subcategory named like one that would move there")
		}
		if err := a.mayHold(target, child, "move_to"); err != nil {
			return err
		}
	}
	return a.sync.After(ctx, datasync.Category, a.tenant, targetID, func() error {
		for _, id := range category.Children {
			if err := a.writeCategory(ctx, id, func(child *models.Category) { child.ParentID = targetID }); err != nil {
				return err
			}
		}
		return a.writeCategory(ctx, category.ID, func(stored *models.Category) { stored.MergedInto = targetID })
	})
}
